#include "nodes/detection/box_file.h"

#include <fmt/format.h>
#include "io/bags/bag_files.h"
#include "io/bags/bag_measurements.h"
#include "io/detections/box_geometry.h"
#include "nodes/detection/find_detections.h"
#include "nodes/messages/camera_name_messages.h"
#include "nodes/messages/frame_view.h"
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

std::string left_image_file(const std::optional<RecordedFrameView>& frame) {
  if (!frame || frame->images.empty()) return {};
  const std::string origin(frame->images[0].origin);
  return is_image_name(origin) ? origin : "";
}

}  // namespace

BoxFile::BoxFile(const BoxFileOptions& options)
    : path_(choose_detections_file(options)),
      matching_(options),
      schedule_(load_boxes(options), options) {}

std::optional<msg::Detections> BoxFile::boxes_at(Tick& tick, const Input<msg::FrameInfo>& info_port,
                                                 const Input<msg::RecordedFrame>& frames_port) {
  const auto info = path_.empty() ? std::nullopt : tick.read(info_port);
  if (!info) return std::nullopt;
  if (!of_bag_.origins.empty()) assign_cameras(*info, tick.connected(frames_port.name));
  const std::int64_t shift_ns = matching_.time_offset_s == 0 ? info->time_shift_ns() : 0;
  const std::string image =
      schedule_.by_name() ? left_image_file(read_in_place(tick, frames_port)) : "";
  const Calibration calibration = from_message(info->calibration());
  const Box no_size(Eigen::Vector2d(0, 0));
  msg::Detections detections;
  for (const RecordedBox& box : schedule_.match({tick.t_ns() - shift_ns, info->index(), image})) {
    const Camera& left = calibration.recording_camera(0);
    if (!box.image_size.isZero() && box.image_size != Eigen::Vector2i(left.width, left.height) &&
        !std::exchange(has_scaled_, true)) {
      warnings_.insert(fmt::format(
          "{} is for images of {} x {}, and these are {} x {}; its boxes are stretched to fit, "
          "which is wrong if the images were cropped or padded",
          path_.string(), box.image_size.x(), box.image_size.y(), left.width, left.height));
    }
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
  of_bag_ = read_bag_detections(bag, options.topic, options.class_names);
  if (path_ != options.input) warnings_ = bag.warnings();  // The source reports its own.
  return of_bag_.boxes;
}

/// Only the source knows which of a bag's cameras are in use.
void BoxFile::assign_cameras(const msg::FrameInfo& info, bool has_images) {
  bags::BagBoxes bag = std::exchange(of_bag_, {});
  const std::vector<bags::CameraName> cameras = camera_names_of(info);
  const auto used =
      std::min<std::size_t>(info.calibration().rectified().cameras_size(), cameras.size());
  const std::vector<std::uint32_t> places = cameras_of_boxes(bag.origins, cameras, used);
  std::vector<bool> are_rectified(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    const std::string& topic = bag.origins[i].topic;
    if (places[i] >= cameras.size()) continue;
    const std::string& camera = cameras[places[i]].topic;
    const bool has_lenses = !info.calibration().lenses().empty();
    if (places[i] >= used) {
      if (places.size() == 1)
        warnings_.insert(
            fmt::format("the boxes on {} belong to the camera of {}, which is not in use; choose "
                        "its images, or other boxes with --detections-topic",
                        topic, camera));
    } else if (has_images && has_lenses && bags::says_rectified(topic) &&
               !bags::says_rectified(camera)) {
      are_rectified[i] = true;
      warnings_.insert(
          fmt::format("the boxes on {} are taken as rectified already, by that name, although the "
                      "images on {} are raw",
                      topic, camera));
    } else if (has_images && bags::says_raw(topic) && bags::says_rectified(camera)) {
      warnings_.insert(
          fmt::format("the boxes on {} are taken as found in the images on {}; if they are of the "
                      "raw images, use those",
                      topic, camera));
    }
  }
  for (RecordedBox& box : bag.boxes) {
    box.is_rectified = are_rectified.at(box.camera);
    box.camera = places.at(box.camera);
  }
  schedule_ = BoxSchedule(std::move(bag.boxes), matching_);
}

}  // namespace cairn
