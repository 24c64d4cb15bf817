#pragma once

#include <filesystem>

#include "nodes/model/camera.h"
#include "schemas/geometry.pb.h"

namespace cairn {

struct CalibrationRequest {
  std::filesystem::path path{};
  Pose body_from_left = level_body_from_camera();
  int kitti_left_camera = 0;  ///< KITTI's file holds two pairs: 0 is grey, 2 is colour.
};

/// Reads KITTI's calib.txt or a ROS camera_info YAML, told apart by content. Where the format gives
/// no image size, the cameras' width and height are 0.
msg::Calibration read_calibration(const CalibrationRequest& request);

[[nodiscard]] bool has_image_size(const msg::Calibration& calibration);

/// For a calibration without lenses.
void set_image_size(msg::Calibration& calibration, int width, int height);

/// The camera whose pixels the recording holds: the lens's if there is one.
const msg::Camera& recording_camera(const msg::Calibration& calibration, int camera);

}  // namespace cairn
