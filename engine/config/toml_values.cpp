#include "engine/config/toml_values.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <iterator>

namespace cairn {
namespace {

/// A comment may be in any code page.
void make_comments_ascii(std::string& text) {
  // Without multi-line strings, the quotes of a line show where it begins.
  const bool has_long_strings =
      text.find(R"(""")") != std::string::npos || text.find("'''") != std::string::npos;
  char within = 0;
  for (std::size_t at = 0; at < text.size() && !has_long_strings; ++at) {
    char& c = text[at];
    if (within == '"' && c == '\\') {
      ++at;
    } else if (c == '\n' || (c == within && c != '#')) {
      within = 0;
    } else if (within == 0 && (c == '"' || c == '\'' || c == '#')) {
      within = c;
    } else if (within == '#' && static_cast<unsigned char>(c) >= 0x80) {
      c = '?';
    }
  }
}

std::string scalar_text(const TomlEntry& entry) {
  if (const auto* text = entry.value->as_string()) return text->get();
  if (const auto* integer = entry.value->as_integer()) return fmt::to_string(integer->get());
  if (const auto* number = entry.value->as_floating_point()) return fmt::to_string(number->get());
  if (const auto* boolean = entry.value->as_boolean()) return fmt::to_string(boolean->get());
  reject(entry.where(), "'" + entry.key + "' must be a string, number or bool, or a list of them");
}

}  // namespace

Location TomlEntry::where() const {
  const toml::source_region& source = value->source();
  return {source.path ? *source.path : "", source.begin.line};
}

std::string TomlEntry::text() const {
  if (!value->is_string()) reject(where(), "'" + key + "' must be a string in quotes");
  return value->as_string()->get();
}

bool TomlEntry::boolean() const {
  if (!value->is_boolean()) reject(where(), "'" + key + "' must be true or false");
  return value->as_boolean()->get();
}

std::int64_t TomlEntry::integer(std::int64_t min, std::int64_t max) const {
  const auto* number = value->as_integer();
  if (number == nullptr || number->get() < min || number->get() > max) {
    reject(where(), fmt::format("'{}' must be an integer from {} to {}", key, min, max));
  }
  return number->get();
}

Setting TomlEntry::setting() const {
  if (!value->is_array()) return {.text = scalar_text(*this), .where = where()};
  std::vector<std::string> items;
  for (const toml::node& item : *value->as_array()) items.push_back(scalar_text({key, &item}));
  return {.items = items, .where = where()};
}

std::vector<TomlEntry> TomlEntry::entries() const {
  if (!value->is_table()) reject(where(), "'" + key + "' must be a table");
  std::vector<TomlEntry> all;
  for (const auto& [name, child] : *value->as_table()) all.push_back({std::string(name), &child});
  std::ranges::sort(all, [](const TomlEntry& a, const TomlEntry& b) {
    return a.value->source().begin < b.value->source().begin;
  });
  return all;
}

void TomlEntry::reject_key(const std::vector<std::string>& known) const {
  reject(where(), unknown_name("key", key, known));
}

toml::table read_toml(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  if (!stream) reject({file}, "cannot be read; check its permissions");
  std::string text(std::istreambuf_iterator<char>(stream), {});
  if (text.find('\0') != std::string::npos) reject({file}, "is not UTF-8 text; save it as UTF-8");
  make_comments_ascii(text);
  try {
    return toml::parse(text, file.string());
  } catch (const toml::parse_error& error) {
    reject({file, error.source().begin.line}, fmt::format("bad TOML: {}", error.description()));
  }
}

}  // namespace cairn
