#include "io/text/yaml_map.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/calibration/calibration_file.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"
#include "io/text/yaml_text.h"

namespace cairn {
namespace {

std::size_t yaml_line(const YAML::Mark& mark) {
  return 1 + std::max(mark.line, 0);
}

YAML::Node load_yaml(const std::filesystem::path& path) {
  read_bytes(path, kMaxCalibrationBytes);
  std::string text = read_as_yaml(path);
  if (const std::size_t at = text.find("%YAML:"); at != std::string::npos) text[at] = '#';
  try {
    return YAML::Load(text);
  } catch (const YAML::Exception& error) {
    fail_at(path, yaml_line(error.mark), "this is not valid YAML: " + excerpt(error.msg));
  }
}

}  // namespace

YamlMap::YamlMap(const std::filesystem::path& path) : YamlMap(path, load_yaml(path)) {}

YamlMap::YamlMap(std::filesystem::path path, const YAML::Node& node)
    : path_(std::move(path)), node_(node) {
  if (!node_.IsMap()) fail_at(path_, yaml_line(node_.Mark()), "expected lines of 'key: value'");
}

bool YamlMap::has(const std::string& key) const {
  return node_[key].IsDefined();
}

YamlMap YamlMap::section(const std::string& key) const {
  if (!has(key)) reject(key, "should be given");
  return {path_, node_[key]};
}

std::string YamlMap::text(const std::string& key, const std::string& fallback) const {
  return has(key) ? node_[key].Scalar() : fallback;
}

std::vector<double> YamlMap::numbers(const std::string& key) const {
  constexpr std::size_t kMaxNumbers = 64;  // Aliases could make a short file a long list.
  if (!has(key)) reject(key, "should be given");
  const YAML::Node value = node_[key];
  const YAML::Node list = value.IsMap() && value["data"] ? value["data"] : value;
  std::vector<double> numbers;
  const auto add = [&](const YAML::Node& item) {
    numbers.push_back(parse_number(item.Scalar()).value_or(NAN));
    if (!std::isfinite(numbers.back())) reject(key, "should hold only numbers");
    if (numbers.size() > kMaxNumbers) reject(key, "holds too many numbers");
  };
  const auto each = [](const YAML::Node& node, const auto& visit) {
    if (!node.IsSequence()) return visit(node);
    for (const YAML::Node& item : node) visit(item);
  };
  each(list, [&](const YAML::Node& row) { each(row, add); });
  return numbers;
}

std::vector<double> YamlMap::numbers(const std::string& key, std::size_t count) const {
  std::vector<double> found = numbers(key);
  if (found.size() != count) reject(key, fmt::format("should hold {} numbers", count));
  return found;
}

void YamlMap::reject(const std::string& key, const std::string& problem) const {
  fail_at(path_, yaml_line(has(key) ? node_[key].Mark() : node_.Mark()), key + " " + problem);
}

}  // namespace cairn
