#include "io/detections/class_names.h"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include "engine/errors.h"
#include "io/text/text_file.h"
#include "io/text/yaml_text.h"

namespace cairn {
namespace {

constexpr std::size_t kMaxClassNumber = 100'000;

/// By category id. The empty places are ids that the data set does not use.
constexpr std::string_view kCocoCategories =
    ",person,bicycle,car,motorcycle,airplane,bus,train,truck,boat,traffic light,fire hydrant,,"
    "stop sign,parking meter,bench,bird,cat,dog,horse,sheep,cow,elephant,bear,zebra,giraffe,,"
    "backpack,umbrella,,,handbag,tie,suitcase,frisbee,skis,snowboard,sports ball,kite,"
    "baseball bat,baseball glove,skateboard,surfboard,tennis racket,bottle,,wine glass,cup,fork,"
    "knife,spoon,bowl,banana,apple,sandwich,orange,broccoli,carrot,hot dog,pizza,donut,cake,chair,"
    "couch,potted plant,bed,,dining table,,,toilet,,tv,laptop,mouse,remote,keyboard,cell phone,"
    "microwave,oven,toaster,sink,refrigerator,,book,clock,vase,scissors,teddy bear,hair drier,"
    "toothbrush";

std::vector<std::string> names_between_commas(std::string_view list) {
  std::vector<std::string> names;
  for (std::size_t start = 0; start <= list.size();) {
    const std::size_t end = std::min(list.find(',', start), list.size());
    names.emplace_back(trimmed(list.substr(start, end - start)));
    start = end + 1;
  }
  return names;
}

std::vector<std::string> read_yaml_names(const std::filesystem::path& path) {
  try {
    const YAML::Node listed = YAML::Load(read_as_yaml(path))["names"];
    if (!listed.IsMap()) return listed.as<std::vector<std::string>>();
    std::vector<std::string> names;
    for (const auto& entry : listed) {
      const auto number = entry.first.as<std::size_t>();
      if (number > kMaxClassNumber) {
        throw InputError(
            fmt::format("{}: class {} is above {}", path.string(), number, kMaxClassNumber));
      }
      names.resize(std::max(names.size(), number + 1));
      names[number] = entry.second.as<std::string>();
    }
    return names;
  } catch (const YAML::Exception& error) {
    throw InputError(
        fmt::format("{}: {}; expected `names: [first, second]`", path.string(), error.what()));
  }
}

std::vector<std::string> read_names_file(const std::filesystem::path& path) {
  const std::string ending = lower_case(path.extension().string());
  if (ending == ".yaml" || ending == ".yml") return read_yaml_names(path);
  std::vector<std::string> names;
  for (TextLine& line : read_lines(path)) names.push_back(std::move(line.text));
  return names;
}

}  // namespace

std::vector<std::string> read_class_names(const std::string& names) {
  if (names == "coco" || names == "coco91") {
    std::vector<std::string> coco = names_between_commas(kCocoCategories);
    if (names == "coco") std::erase(coco, "");
    return coco;
  }
  // A mistyped path must not pass for a class.
  std::error_code unreadable;
  if (names.find_first_of("./") == std::string::npos &&
      !std::filesystem::is_regular_file(names, unreadable)) {
    return names_between_commas(names);
  }
  std::vector<std::string> listed = read_names_file(names);
  if (listed.empty()) throw InputError(names + " names no class; write one on each line");
  return listed;
}

}  // namespace cairn
