#include "io/text/yaml_text.h"

#include <fmt/format.h>
#include <tinyxml2.h>
#include <algorithm>
#include "io/text/text_file.h"

namespace cairn {
namespace {

/// A matrix gives its data, and a vector its items.
void add_words(const tinyxml2::XMLElement& element, std::vector<std::string_view>& words) {
  if (const tinyxml2::XMLElement* data = element.FirstChildElement("data"))
    return add_words(*data, words);
  for (const tinyxml2::XMLNode* child = element.FirstChild(); child != nullptr;
       child = child->NextSibling()) {
    if (child->ToElement() != nullptr) add_words(*child->ToElement(), words);
    if (child->ToText() != nullptr)
      std::ranges::copy(split_words(child->Value(), " \t\n\"'"), std::back_inserter(words));
  }
}

/// YAML forbids the tabs and no-break spaces that editors and web pages put in.
std::string with_plain_spaces(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool is_no_break = text.substr(at).starts_with("\u00A0");
    plain += text[at] == '\t' ? "  " : std::string(1, is_no_break ? ' ' : text[at]);
    at += is_no_break ? 1 : 0;
  }
  return plain;
}

}  // namespace

std::string read_as_yaml(const std::filesystem::path& path) {
  std::string text = read_text(path);
  const std::size_t root = text.find("<opencv_storage");
  if (root == std::string::npos) return with_plain_spaces(text);
  // The declaration may name the encoding that the text has been taken out of.
  std::replace_if(
      text.begin(), text.begin() + static_cast<std::ptrdiff_t>(root),
      [](char c) { return c != '\n'; }, ' ');
  tinyxml2::XMLDocument document;
  if (document.Parse(text.data(), text.size()) != tinyxml2::XML_SUCCESS ||
      document.RootElement() == nullptr)
    fail_at(path, std::max(document.ErrorLineNum(), 1),
            "this is not valid XML; a tag is not closed, or the file is cut short");
  std::string yaml;
  int line = 1;
  for (const tinyxml2::XMLElement* entry = document.RootElement()->FirstChildElement();
       entry != nullptr; entry = entry->NextSiblingElement(), ++line) {
    for (; line < entry->GetLineNum(); ++line) yaml += '\n';
    std::vector<std::string_view> words;
    add_words(*entry, words);
    const std::string values = fmt::format("'{}'", fmt::join(words, "', '"));
    yaml += fmt::format("{}: {}\n", entry->Name(), words.size() == 1 ? values : "[" + values + "]");
  }
  return yaml;
}

}  // namespace cairn
