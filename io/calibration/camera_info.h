#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "io/calibration/calibration_file.h"
#include "io/calibration/rectification.h"

namespace cairn {

/// The fields of ROS's CameraInfo, from a file or a bag. Matrices are row after row.
struct CameraInfo {
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::string distortion_model = "plumb_bob";
  std::vector<double> d{};
  std::array<double, 9> k{};
  std::array<double, 9> r{};   ///< rectified_from_recorded; all 0 stands for no rotation.
  std::array<double, 12> p{};  ///< The rectified camera; all 0 stands for `k`.
  std::string frame{};
};

/// One camera, or left and right, rectified as their own `r` and `p` say. For rectified images only
/// `p` counts. The baseline is the request's, or else that of `p`, or else that of
/// `left_from_right`, which a robot's frames may give. Throws CalibrationError.
StatedCalibration calibration_from_camera_info(std::vector<CameraInfo> cameras,
                                               const CalibrationRequest& request,
                                               std::optional<Pose> left_from_right = std::nullopt);

}  // namespace cairn
