#include "nodes/detection/box_file.h"

#include <fmt/format.h>
#include "io/bags/bag_files.h"
#include "io/bags/bag_measurements.h"
#include "io/detections/box_geometry.h"
#include "nodes/detection/find_detections.h"
#include "nodes/messages/geometry_messages.h"

namespace cairn {
namespace {

std::filesystem::path choose_detections_file(const BoxFileOptions& options) {
  if (options.detector.empty())
    return find_detections(options.detections, options.input, options.topic);
  if (options.detections.empty() && options.topic.empty()) return {};
  throw InputError(fmt::format("boxes come from --detector or from {}; give only one",
                               options.detections.empty() ? "--detections-topic" : "--detections"));
}

std::string left_image_file(const std::optional<msg::RecordedFrame>& frame) {
  if (!frame || frame->images().empty()) return {};
  const std::string& origin = frame->images(0).origin();
  return is_image_name(origin) ? origin : "";
}

}  // namespace

BoxFile::BoxFile(const BoxFileOptions& options)
    : path_(choose_detections_file(options)), schedule_(load_boxes(options), options) {}

std::optional<msg::Detections> BoxFile::boxes_at(Tick& tick, const Input<msg::FrameInfo>& info_port,
                                                 const Input<msg::RecordedFrame>& frames_port) {
  const auto info = path_.empty() ? std::nullopt : tick.read(info_port);
  if (!info) return std::nullopt;
  const std::string image = schedule_.by_name() ? left_image_file(tick.read(frames_port)) : "";
  const Calibration calibration = from_message(info->calibration());
  const Box no_size(Eigen::Vector2d(0, 0));
  msg::Detections detections;
  for (const RecordedBox& box : schedule_.match({tick.t_ns(), info->index(), image})) {
    *detections.add_boxes() = detection_message(box.camera, box.label, box.confidence,
                                                rectified_box(box, calibration).value_or(no_size));
  }
  return detections;
}

std::vector<RecordedBox> BoxFile::load_boxes(const BoxFileOptions& options) {
  if (path_.empty()) return {};
  if (!bags::is_bag(path_)) {
    std::vector<RecordedBox> boxes = read_detections(path_, options);
    if (const auto reversed = diagnose_corners(boxes))
      warnings_.insert(path_.string() + ": " + *reversed);
    return boxes;
  }
  bags::Bag bag(path_);
  std::vector<RecordedBox> boxes = read_bag_detections(bag, options.topic, options.class_names);
  if (path_ != options.input) warnings_ = bag.warnings();  // The source reports its own.
  return boxes;
}

}  // namespace cairn
