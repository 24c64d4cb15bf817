#pragma once

#include <yaml-cpp/yaml.h>

#include <filesystem>
#include <string>
#include <vector>

namespace cairn {

/// The keys of a calibration's YAML file, or of a section of it. All errors are InputErrors that
/// name the file and the line.
class YamlMap {
 public:
  /// Also takes OpenCV's first line, "%YAML:1.0", which is no YAML, and OpenCV's XML.
  explicit YamlMap(const std::filesystem::path& path);

  [[nodiscard]] bool has(const std::string& key) const;
  [[nodiscard]] YamlMap section(const std::string& key) const;
  [[nodiscard]] std::string text(const std::string& key, const std::string& fallback) const;

  /// The finite numbers of a scalar, a list, a list of rows, or a matrix with a `data` list.
  [[nodiscard]] std::vector<double> numbers(const std::string& key) const;
  [[nodiscard]] std::vector<double> numbers(const std::string& key, std::size_t count) const;

  [[noreturn]] void reject(const std::string& key, const std::string& problem) const;

 private:
  YamlMap(std::filesystem::path path, const YAML::Node& node);

  std::filesystem::path path_;
  YAML::Node node_;
};

}  // namespace cairn
