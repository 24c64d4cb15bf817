#include "io/text/text_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "engine/errors.h"
#include "io/text/code_pages.h"

namespace cairn {
namespace {

/// Without a byte-order mark, UTF-16 shows in the zero half of its first character.
const char* detect_encoding(std::string_view bytes) {
  if (bytes.size() < 2) return "UTF-8";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  return "UTF-8";
}

std::string with_unix_line_ends(std::string_view text) {
  std::string result;
  result.reserve(text.size());
  char previous = '\0';
  for (const char c : text) {
    if (c != '\n' || previous != '\r') result.push_back(c == '\r' ? '\n' : c);
    previous = c;
  }
  return result;
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes) {
  const auto failure = [&](std::string_view cause) {
    return InputError(fmt::format("cannot read {}: {}", path.string(), cause));
  };
  std::ifstream file(path, std::ios::binary);
  if (!file) throw failure(std::generic_category().message(errno));
  std::error_code no_size;  // A pipe has none.
  if (std::filesystem::is_directory(path, no_size)) throw failure("it is a folder; name a file");
  const std::size_t size = std::filesystem::file_size(path, no_size);

  constexpr std::size_t kPipeBlock = std::size_t{1} << 16;
  const std::size_t block = no_size ? kPipeBlock : size + 1;
  std::string bytes;
  while (file) {
    const std::size_t held = bytes.size();
    if (std::max(held, no_size ? 0 : size) > max_bytes) {
      throw failure(fmt::format("it is larger than the limit of {} bytes", max_bytes));
    }
    bytes.resize(held + block);
    file.read(&bytes[held], static_cast<std::streamsize>(block));
    bytes.resize(held + static_cast<std::size_t>(file.gcount()));
  }
  if (file.bad()) throw failure(std::generic_category().message(errno));
  return bytes;
}

std::string read_text(const std::filesystem::path& path) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  const std::string bytes = read_bytes(path);
  const char* encoding = detect_encoding(bytes);
  Transcoded decoded = transcode(bytes, encoding);
  if (!decoded.complete && encoding == std::string_view("UTF-8") &&
      bytes.find('\0') == std::string::npos)
    decoded = {
        from_code_page(path, with_unix_line_ends(bytes.substr(
                                 bytes.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0))),
        true};
  std::string text = with_unix_line_ends(decoded.utf8);
  if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());

  const std::string_view valid = std::string_view(text).substr(0, text.find('\0'));
  if (!decoded.complete || valid.size() < text.size()) {
    fail_at(path, 1 + std::ranges::count(valid, '\n'),
            "this is not UTF-8 or UTF-16 text; save the file as UTF-8");
  }
  return text;
}

std::vector<TextLine> read_lines(const std::filesystem::path& path) {
  const std::string text = read_text(path);
  std::vector<TextLine> lines;
  for (std::size_t start = 0, number = 1; start < text.size(); ++number) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    const std::string_view line = trimmed(std::string_view(text).substr(start, end - start));
    if (!line.empty() && !line.starts_with('#')) lines.push_back({number, std::string(line)});
    start = end + 1;
  }
  return lines;
}

void fail_at(const std::filesystem::path& path, std::size_t line, std::string_view problem) {
  throw InputError(fmt::format("{}:{}: {}", path.string(), line, problem));
}

std::size_t utf8_prefix_length(std::string_view text) {
  return transcode(std::string(text), "UTF-8").utf8.size();
}

std::string_view trimmed(std::string_view text) {
  constexpr std::array<std::string_view, 3> kSpaces{" ", "\t", "\xC2\xA0"};
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : kSpaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::vector<std::string_view> split_words(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> words;
  std::size_t start = text.find_first_not_of(separators);
  while (start != std::string_view::npos) {
    const std::size_t end = text.find_first_of(separators, start);
    words.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(separators, end);
  }
  return words;
}

std::uint64_t digest_of(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return hash;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kMaxLength = 60;
  std::string start(text.substr(0, utf8_prefix_length(text.substr(0, kMaxLength))));
  std::ranges::replace_if(
      start, [](unsigned char c) { return c < ' '; }, ' ');
  return fmt::format("'{}{}'", start, start.size() < text.size() ? "..." : "");
}

}  // namespace cairn
