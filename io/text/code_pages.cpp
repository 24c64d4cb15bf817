#include "io/text/code_pages.h"

#include <fmt/format.h>
#include <iconv.h>
#include <spdlog/spdlog.h>
#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <mutex>
#include <set>
#include "io/text/text_file.h"

namespace cairn {
namespace {

/// In Western languages an accented letter stands alone or among plain ones. Other scripts fill
/// whole words with high bytes, or begin their characters with bytes that are no Western letters.
bool looks_western(std::string_view line) {
  const auto is_high = [](char c) { return static_cast<unsigned char>(c) >= 0x80; };
  if (line.find_first_of("\x81\x82\x83\x86\x87\x88\x89\x8B\x8D\x8F\x90\x9D") !=
      std::string_view::npos)
    return false;
  const auto is_letter = [&](std::size_t at) {
    return at < line.size() && std::isalpha(static_cast<unsigned char>(line[at])) != 0;
  };
  for (std::size_t first = 0; first < line.size(); ++first) {
    std::size_t end = first;
    while (end < line.size() && is_high(line[end])) ++end;
    if (end - first > 3 || (end - first > 1 && !is_letter(first - 1) && !is_letter(end)))
      return false;
    first = end;
  }
  return true;
}

std::string spelt_out(std::string_view line) {
  std::string text;
  bool follows_high = false;
  for (const unsigned char byte : line) {
    // The second byte of a character may be a backslash.
    text += byte >= 0x80 || (follows_high && byte == '\\')
                ? fmt::format("~{:02X}", byte)
                : std::string(1, static_cast<char>(byte));
    follows_high = byte >= 0x80;
  }
  return text;
}

/// A file may be read several times in a run.
void warn_once(const std::filesystem::path& path, std::size_t line) {
  static std::mutex mutex;
  static std::set<std::filesystem::path> named;
  const std::scoped_lock lock(mutex);
  if (!named.insert(path).second) return;
  spdlog::warn(
      "{}:{}: this is not UTF-8 or Western European text, so its letters are kept as numbers; save "
      "the file as UTF-8, or name its code page in CAIRN_CODE_PAGE, such as CP1251 or GBK",
      path.string(), line);
}

std::string decode_line(const std::filesystem::path& path, std::size_t number,
                        const std::string& line) {
  if (std::ranges::any_of(line, [](unsigned char c) { return c < '\t'; }))
    fail_at(path, number, "this is no text; check the path");
  if (const char* named = std::getenv("CAIRN_CODE_PAGE"); named != nullptr && *named != '\0') {
    Transcoded decoded = transcode(line, named);
    if (!decoded.complete)
      fail_at(path, number,
              fmt::format("this is not text in the CAIRN_CODE_PAGE {}; `iconv -l` lists the names",
                          excerpt(named)));
    return std::move(decoded.utf8);
  }
  if (looks_western(line)) return transcode(line, "CP1252").utf8;
  const std::size_t comment =
      trimmed(line).starts_with(';') ? 0 : std::min(line.find('#'), line.size());
  if (looks_western(line.substr(0, comment)))
    return transcode(line.substr(0, comment), "CP1252").utf8 + spelt_out(line.substr(comment));
  warn_once(path, number);
  return spelt_out(line);
}

}  // namespace

Transcoded transcode(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return {};
  std::string utf8(4 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = utf8.data();
  std::size_t from_left = bytes.size();
  std::size_t to_left = utf8.size();
  iconv(converter, &from, &from_left, &to, &to_left);
  iconv_close(converter);
  utf8.resize(utf8.size() - to_left);
  return {std::move(utf8), from_left == 0};
}

std::string from_code_page(const std::filesystem::path& path, std::string_view bytes) {
  std::string text;
  // Line by line, since a file may have been written by one program and edited in another.
  for (std::size_t number = 1; !bytes.empty(); ++number) {
    const std::string line(bytes.substr(0, bytes.find('\n')));
    bytes.remove_prefix(std::min(line.size() + 1, bytes.size()));
    text += (transcode(line, "UTF-8").complete ? line : decode_line(path, number, line)) + '\n';
  }
  return text;
}

std::vector<std::string> possible_readings(std::string_view name) {
  std::string bytes;
  for (std::size_t at = 0; at < name.size(); ++at) {
    unsigned char byte = 0;
    const bool is_spelt =
        name[at] == '~' && at + 2 < name.size() &&
        std::from_chars(&name[at + 1], &name[at + 2] + 1, byte, 16).ptr == &name[at + 2] + 1;
    bytes += is_spelt ? static_cast<char>(byte) : name[at];
    at += is_spelt ? 2 : 0;
  }
  std::vector<std::string> readings;
  if (bytes == name) return readings;
  for (const char* page : {"CP1250", "CP1251", "CP1253", "CP1255", "CP1256", "CP874", "CP932",
                           "GBK", "CP949", "BIG5"}) {
    if (Transcoded decoded = transcode(bytes, page); decoded.complete)
      readings.push_back(std::move(decoded.utf8));
  }
  return readings;
}

}  // namespace cairn
