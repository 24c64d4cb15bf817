#include <fmt/format.h>

#include <map>
#include <nlohmann/json.hpp>

#include "engine/errors.h"
#include "io/detections/detection_formats.h"

namespace cairn {
namespace {

using CocoJson = nlohmann::json;
using CocoNames = std::map<std::string, std::string>;

CocoJson parse_coco(const std::filesystem::path& path) {
  constexpr int kMaxJsonDepth = 32;
  const std::string text = read_text(path);
  // Python writes NaN, which is not JSON. As null it marks a box to ignore.
  std::string json;
  json.reserve(text.size());
  bool quoted = false;
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (!quoted && text.compare(i, 3, "NaN") == 0) {
      json += "null";
      i += 2;
      continue;
    }
    json += c;
    if (quoted && c == '\\' && ++i < text.size()) json += text[i];
    if (c == '"') quoted = !quoted;
    if (!quoted && (c == ']' || c == '}')) --depth;
    if (!quoted && (c == '[' || c == '{') && ++depth > kMaxJsonDepth) {
      throw InputError(fmt::format("{}: nested more than {} deep, so it is not COCO JSON",
                                   path.string(), kMaxJsonDepth));
    }
  }
  return CocoJson::parse(json);
}

/// Ids are numbers, though some detectors write an image's name.
std::string coco_id(const CocoJson& id) {
  if (id.is_number_float()) return fmt::format("{}", id.get<double>());
  return id.is_number() ? id.dump() : id.get<std::string>();
}

double coco_number(const CocoJson& value) {
  return value.is_null() ? std::numeric_limits<double>::quiet_NaN() : value.get<double>();
}

CocoNames coco_names(const CocoJson& root, const char* list, const char* field) {
  CocoNames names;
  if (!root.contains(list)) return names;
  for (const CocoJson& entry : root.at(list)) {
    if (entry.contains(field)) names[coco_id(entry.at("id"))] = entry.at(field).get<std::string>();
  }
  return names;
}

std::map<std::string, Eigen::Vector2i> coco_image_sizes(const CocoJson& root) {
  std::map<std::string, Eigen::Vector2i> sizes;
  if (!root.contains("images")) return sizes;
  for (const CocoJson& image : root.at("images")) {
    const auto side = [&](const char* key) {
      return image.contains(key) && image.at(key).is_number()
                 ? static_cast<int>(std::clamp(image.at(key).get<double>(), 0.0, 1e9))
                 : 0;
    };
    if (side("width") > 0 && side("height") > 0)
      sizes[coco_id(image.at("id"))] = {side("width"), side("height")};
  }
  return sizes;
}

std::string name_or_id(const CocoNames& names, const CocoJson& id) {
  const auto name = names.find(coco_id(id));
  return name == names.end() ? coco_id(id) : name->second;
}

RecordedBox parse_coco_box(const CocoJson& entry, const CocoNames& images,
                           const CocoNames& categories) {
  RecordedBox box{.label = name_or_id(categories, entry.at("category_id")),
                  .image = image_key(name_or_id(images, entry.at("image_id")))};
  if (box.image.empty() || box.label.empty()) throw InputError("its image or class has no name");
  if (entry.contains("score")) box.confidence = coco_number(entry.at("score"));
  if (box.confidence < 0 || box.confidence > 1) throw InputError("its score is not 0 to 1");
  const CocoJson& bbox = entry.at("bbox");
  if (bbox.size() != 4) throw InputError("its bbox is not [x, y, width, height]");
  const Eigen::Vector2d corner{coco_number(bbox.at(0)), coco_number(bbox.at(1))};
  const Eigen::Vector2d size{coco_number(bbox.at(2)), coco_number(bbox.at(3))};
  box.pixels = from_pixel_corners(box_between(corner, corner + size));
  return box;
}

}  // namespace

std::vector<RecordedBox> read_coco_boxes(const std::filesystem::path& path) {
  std::string place;
  const auto failure = [&](std::string_view cause) {
    if (cause.starts_with("[json")) cause.remove_prefix(cause.find(']') + 2);
    return InputError(fmt::format("{}: {}{}; expected COCO results or annotations", path.string(),
                                  place, cause.substr(0, 200)));
  };
  try {
    const CocoJson root = parse_coco(path);
    const CocoNames images = coco_names(root, "images", "file_name");
    const CocoNames categories = coco_names(root, "categories", "name");
    const auto sizes = coco_image_sizes(root);
    std::vector<RecordedBox> boxes;
    std::size_t number = 0;
    for (const CocoJson& entry : root.is_array() ? root : root.at("annotations")) {
      place = fmt::format("box {}: ", ++number);
      // A crowd's box holds many objects.
      if (entry.contains("iscrowd") && entry.at("iscrowd") == 1) continue;
      boxes.push_back(parse_coco_box(entry, images, categories));
      if (const auto size = sizes.find(coco_id(entry.at("image_id"))); size != sizes.end())
        boxes.back().image_size = size->second;
    }
    return boxes;
  } catch (const CocoJson::exception& error) {
    throw failure(error.what());
  } catch (const InputError& error) {
    if (place.empty()) throw;
    throw failure(error.what());
  }
}

}  // namespace cairn
