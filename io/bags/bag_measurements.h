#pragma once

#include "io/bags/bag.h"
#include "io/bags/camera_names.h"
#include "io/detections/detections_file.h"
#include "io/text/geo_files.h"
#include "io/text/trajectory_file.h"

// An empty `topic` stands for the only one that fits. All throw InputError.
namespace cairn::bags {

/// Appends the boxes of one vision_msgs/Detection2DArray, and returns its frame. Throws
/// FormatError.
std::string add_boxes(const Message& message, std::uint32_t camera,
                      std::vector<RecordedBox>& boxes);

/// Whether `path` is a bag with a topic of boxes.
bool is_bag_with_detections(const std::filesystem::path& path);

struct BagBoxes {
  /// In order of time. Until `cameras_of_boxes` has been asked, a box's camera is its place in
  /// `origins`.
  std::vector<RecordedBox> boxes{};
  std::vector<CameraName> origins{};
};

/// The boxes of vision_msgs/Detection2DArray. A left and a right topic are read together.
/// `class_names` names the numbered classes, in place of the bag's LabelInfo.
BagBoxes read_bag_detections(Bag& bag, std::string_view topic, const std::string& class_names = {});

/// The poses of nav_msgs/Odometry. There is at least one, and times ascend.
RecordedOdometry read_bag_odometry(Bag& bag, std::string_view topic);

/// Adds one sensor_msgs/NavSatFix. Throws FormatError.
void add_fix(const Message& message, GnssLog& log);

GnssLog read_bag_fixes(Bag& bag, std::string_view topic);

}  // namespace cairn::bags
