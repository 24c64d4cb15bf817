#pragma once

#include <map>
#include "io/bags/bag_calibration.h"
#include "nodes/sources/ros2/subscriptions.h"

namespace cairn {

/// The latest CameraInfo of one or two cameras.
class CameraInfos {
 public:
  /// The left camera comes first.
  void subscribe(const std::vector<bags::Topic>& topics, Subscriptions& subscriptions);

  [[nodiscard]] bool is_complete() const {
    return !names_.empty() && infos_.size() == names_.size();
  }
  /// Empty until its message has come.
  [[nodiscard]] std::string frame(std::size_t camera) const {
    return infos_.contains(camera) ? infos_.at(camera).frame : "";
  }
  [[nodiscard]] std::vector<bags::CameraName> names() const;
  /// Requires it to be complete. Throws InputError.
  [[nodiscard]] StatedCalibration calibration(const bags::FrameTree& frames,
                                              const CalibrationRequest& request) const;

 private:
  std::vector<std::string> names_;
  std::map<std::size_t, CameraInfo> infos_;
};

}  // namespace cairn
