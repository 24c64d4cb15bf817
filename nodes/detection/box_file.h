#pragma once

#include <set>
#include "engine/node.h"
#include "io/bags/bag_measurements.h"
#include "nodes/detection/box_schedule.h"
#include "schemas/detections.pb.h"
#include "schemas/images.pb.h"

namespace cairn {

struct BoxFileOptions : DetectionsFormat, BoxMatching {
  std::filesystem::path detections;
  std::filesystem::path input;
  std::string topic;
  std::filesystem::path detector;
};

/// The boxes that a detector wrote for a recording, in a file, a folder or a bag.
class BoxFile {
 public:
  /// Throws InputError.
  explicit BoxFile(const BoxFileOptions& options);

  /// The tick's boxes in the rectified images; nothing without a file or a frame. One that lies
  /// outside its image is left without a size.
  std::optional<msg::Detections> boxes_at(Tick& tick, const Input<msg::FrameInfo>& info_port,
                                          const Input<msg::RecordedFrame>& frames_port);

  /// Empty if the recording has no boxes.
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const std::set<std::string>& warnings() const { return warnings_; }
  [[nodiscard]] const BoxSchedule& schedule() const { return schedule_; }

 private:
  std::vector<RecordedBox> load_boxes(const BoxFileOptions& options);
  void assign_cameras(const msg::FrameInfo& info, bool has_images);

  std::filesystem::path path_;
  BoxMatching matching_;
  bags::BagBoxes of_bag_;  ///< Until the first frame.
  std::set<std::string> warnings_;
  bool has_scaled_ = false;
  BoxSchedule schedule_;
};

/// `Options` derives from `BoxFileOptions`.
template <class Options>
ParameterTable<Options> box_file_parameters() {
  return ParameterTable<Options>()
      .add("detections", &Options::detections,
           "2D boxes: a CSV, COCO, MOT or KITTI file, or a folder of YOLO or KITTI labels")
      .add("detector", &Options::detector, "the model behind `detected`; then no file is read")
      .add("class_names", &Options::class_names,
           "for numbered classes: a file, names between commas, coco or coco91")
      .add("yolo_confidence", &Options::yolo_confidence, "where a YOLO line has its confidence",
           {.choices = {"auto", "last", "second"}})
      .add("frame_offset", &Options::frame_offset, "added to the boxes' frame numbers",
           {.min = -1e9, .max = 1e9})
      .add("time_offset_s", &Options::time_offset_s, "added to the boxes' times",
           {.min = -4e9, .max = 4e9, .unit = "s"})
      .add("input", &Options::input, "a folder whose detections.csv is used if no file is given")
      .add("topic", &Options::topic, "a bag's boxes, if several topics fit")
      .add("time_tolerance_s", &Options::time_tolerance_s,
           "how far a box's time may lie from its frame's", {.min = 0, .max = 10, .unit = "s"});
}

}  // namespace cairn
