#include "nodes/sources/ros2/camera_infos.h"

#include <fmt/format.h>
#include "engine/errors.h"
#include "io/bags/camera_info_message.h"

namespace cairn {

void CameraInfos::subscribe(const std::vector<bags::Topic>& topics, Subscriptions& subscriptions) {
  for (const bags::Topic& topic : topics) {
    subscriptions.add(topic, Subscriptions::Flow::kOnce,
                      [this, camera = names_.size()](const bags::Message& message) {
                        CameraInfo info = bags::parse_camera_info(
                            bags::Wire(message.data, message.topic.encoding));
                        infos_[camera] = std::move(info);
                      });
    names_.push_back(topic.name);
  }
}

std::vector<bags::CameraName> CameraInfos::names() const {
  std::vector<bags::CameraName> names;
  names.reserve(names_.size());
  for (const std::string& topic : names_) names.push_back({topic, frame(names.size())});
  return names;
}

StatedCalibration CameraInfos::calibration(const bags::FrameTree& frames,
                                           const CalibrationRequest& request) const {
  std::vector<CameraInfo> cameras;
  cameras.reserve(infos_.size());
  for (const auto& entry : infos_) cameras.push_back(entry.second);
  return calibration_from_topics(fmt::format("{}", fmt::join(names_, " and ")), cameras, frames,
                                 request);
}

}  // namespace cairn
