#pragma once

#include <filesystem>
#include <string>

namespace cairn {

/// The text of a file, for a YAML parser. If that is the XML of OpenCV's FileStorage, its entries
/// are given as YAML, each on the line where it stood. Throws InputError.
std::string read_as_yaml(const std::filesystem::path& path);

}  // namespace cairn
