#pragma once

#include <map>
#include "io/calibration/camera_info.h"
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
  [[nodiscard]] const std::string& left_frame() const { return left_frame_; }
  /// Requires it to be complete. Throws InputError.
  [[nodiscard]] Calibration calibration(const Pose& body_from_left, bool images_are_rectified,
                                        double baseline_m) const;

 private:
  std::vector<std::string> names_;
  std::map<std::size_t, CameraInfo> infos_;
  std::string left_frame_;
};

}  // namespace cairn
