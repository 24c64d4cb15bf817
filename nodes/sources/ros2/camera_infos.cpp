#include "nodes/sources/ros2/camera_infos.h"

#include <fmt/format.h>
#include "engine/errors.h"
#include "io/bags/camera_info_message.h"

namespace cairn {

void CameraInfos::subscribe(const std::vector<bags::Topic>& topics, Subscriptions& subscriptions) {
  for (const bags::Topic& topic : topics) {
    subscriptions.add(topic, Subscriptions::Flow::kOnce,
                      [this, camera = names_.size()](const bags::Message& message) {
                        bags::Wire wire(message.data, message.topic.encoding);
                        CameraInfo info = bags::parse_camera_info(wire);
                        infos_[camera] = std::move(info);
                        if (camera == 0) left_frame_ = wire.header_with_frame().second;
                      });
    names_.push_back(topic.name);
  }
}

Calibration CameraInfos::calibration(const Pose& body_from_left, bool images_are_rectified,
                                     double baseline_m) const {
  std::vector<CameraInfo> cameras;
  cameras.reserve(infos_.size());
  for (const auto& entry : infos_) cameras.push_back(entry.second);
  try {
    return calibration_from_camera_info(cameras, body_from_left, images_are_rectified, baseline_m);
  } catch (const CalibrationError& error) {
    throw InputError(fmt::format("{}: {}; or give a file with --calibration",
                                 fmt::join(names_, " and "), error.what()));
  }
}

}  // namespace cairn
