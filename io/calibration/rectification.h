#pragma once

#include <span>
#include <string_view>

#include "core/geometry/lens.h"
#include "engine/errors.h"

namespace cairn {

/// Numbers that describe no usable camera. The caller knows where they came from, and says so.
class CalibrationError : public InputError {
 public:
  using InputError::InputError;
};

/// Throws CalibrationError unless the size is within the limit and the focal lengths are positive.
void check_pinhole(const Camera& camera);

/// Throws CalibrationError if the baseline suggests swapped cameras or another unit than metres.
void check_baseline(double baseline_m);

/// Throws CalibrationError unless `matrix` is a rotation, up to the rounding of a text file.
Pose checked_pose(const Eigen::Matrix3d& matrix, const Eigen::Vector3d& translation);

/// `model` is named as ROS, Kalibr, EuRoC or RealSense name it. Throws CalibrationError.
Lens make_lens(const Camera& camera, std::string_view model, std::span<const double> coefficients);

/// The lenses with their rectified rig, whose cameras look the same way, square to the baseline.
/// They keep the left image's size and take the widest view, up to 100 degrees across, that both
/// lenses fill. The lenses' own poses are replaced. Throws CalibrationError.
Calibration rectified_calibration(Lens left, Lens right, const Pose& right_from_left,
                                  const Pose& body_from_left);

/// The same for a single camera.
Calibration rectified_calibration(Lens lens, const Pose& body_from_camera);

/// Removes the lenses if warping through them would change nothing.
void drop_idle_lenses(Calibration& calibration);

}  // namespace cairn
