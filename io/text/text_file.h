#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace cairn {

inline constexpr std::size_t kMaxFileBytes = std::size_t{1} << 30;

/// A whole file. Throws InputError if it cannot be read, or is larger than `max_bytes`.
std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes = kMaxFileBytes);

/// A user's text file, in UTF-8, UTF-16 or a Windows code page and with any line ends, as UTF-8
/// with '\n'.
std::string read_text(const std::filesystem::path& path);

/// FNV-1a, which unlike std::hash is the same on every machine.
std::uint64_t digest_of(std::string_view bytes);

struct TextLine {
  std::size_t number = 0;  ///< From 1.
  std::string text;
};

/// The trimmed lines of `read_text`, without blank ones and '#' comments.
std::vector<TextLine> read_lines(const std::filesystem::path& path);

/// Throws an InputError that reads "PATH:LINE: PROBLEM".
[[noreturn]] void fail_at(const std::filesystem::path& path, std::size_t line,
                          std::string_view problem);

/// The length of the longest start of `text` that is UTF-8.
std::size_t utf8_prefix_length(std::string_view text);

/// Removes spaces, tabs and no-break spaces from both ends.
std::string_view trimmed(std::string_view text);

std::vector<std::string_view> split_words(std::string_view text,
                                          std::string_view separators = " \t");

/// Changes only ASCII letters.
std::string lower_case(std::string_view text);

/// `text` in quotes for a message, shortened and without control characters.
std::string excerpt(std::string_view text);

}  // namespace cairn
