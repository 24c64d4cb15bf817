#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace cairn {

struct Transcoded {
  std::string utf8{};  ///< Up to the first invalid sequence.
  bool complete = false;
};

/// `encoding` is named as iconv names it.
Transcoded transcode(std::string bytes, const char* encoding);

/// A file that is not UTF-8, with '\n' for its line ends. No file names its code page, so it is
/// that of CAIRN_CODE_PAGE, or else Windows-1252 for a line that looks Western. Of other lines,
/// each unknown byte is spelt as in "~C6", with a warning unless it is in a comment. Throws
/// InputError.
std::string from_code_page(const std::filesystem::path& path, std::string_view bytes);

/// What a name that is spelt that way is in each of Windows' common code pages.
std::vector<std::string> possible_readings(std::string_view name);

}  // namespace cairn
