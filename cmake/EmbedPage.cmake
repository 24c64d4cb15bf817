# Run with -P. Writes OUTPUT, a C++ file that holds WEB/index.html with its style sheet and SCRIPTS
# inlined. The modules are joined into one, so their top-level names must differ.
foreach(script IN LISTS SCRIPTS)
  file(READ ${script} module)
  string(REGEX REPLACE "\nimport [^;]*;" "" module "\n${module}")
  string(REPLACE "\nexport " "\n" module "${module}")
  string(APPEND code "${module}")
endforeach()

file(READ ${WEB}/style.css style)
file(READ ${WEB}/index.html page)
string(REPLACE [[<link rel="stylesheet" href="style.css" />]] "<style>\n${style}</style>" page "${page}")
string(REPLACE [[<script type="module" src="main.js">]] "<script type=\"module\">${code}" page "${page}")

file(WRITE ${OUTPUT} "#include <string_view>
namespace cairn::report {
constexpr const char* kPage = R\"cairn_page(${page})cairn_page\";
std::string_view page_template() { return kPage; }
}
")
