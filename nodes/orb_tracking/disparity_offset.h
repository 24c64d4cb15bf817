#pragma once

#include <vector>

#include "nodes/orb_tracking/stereo_camera.h"

namespace cairn {

/// One point's (u, v, disparity) at two keyframes, as measured.
struct StereoStep {
  Eigen::Vector3d before;
  Eigen::Vector3d after;
};

/// Estimates the constant by which all disparities fall short, as they do when one camera has
/// turned a little since calibration. A fifth of a pixel makes a drive about 1% too long.
///
/// Motion reveals it: only with the right offset do near and far points agree on how far the
/// camera moved. Each pair of keyframes is a small adjustment of the motion, the depths and the
/// offset; the pairs' results are averaged by their information.
class DisparityOffsetEstimator {
 public:
  /// `after_from_before` is the camera's motion, to within a pixel or so.
  void add(StereoCamera camera, const Pose& after_from_before,
           const std::vector<StereoStep>& steps);

  /// What to add to a measured disparity.
  [[nodiscard]] double offset_px() const { return offset_px_; }

 private:
  double offset_px_ = 0;
  double information_ = 1 / (0.1 * 0.1);
};

}  // namespace cairn
