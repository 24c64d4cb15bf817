#pragma once

#include "nodes/orb_tracking/places/view.h"
#include "nodes/orb_tracking/pose_solver.h"

namespace cairn {

/// An image that shows a remembered view, or something that looks like it.
struct CheckedView {
  Pose camera_from_view = Pose::Identity();
  PoseCovariance covariance = PoseCovariance::Zero();  ///< Along the camera's axes.
  int points = 0;
  double sight_m = 0;
  /// Of the same place against a look-alike, which fills only a part of the image.
  double log_likelihood_ratio = 0;
};

/// Finds the pose from which the view's points fall on like corners, if there is one. It is weighed
/// by all the points that should then be in the image, whether they are or not.
std::optional<CheckedView> check_view(const StereoCamera& camera, const View& view,
                                      const std::vector<DescribedCorner>& corners,
                                      const Pyramid& image, const ImageMask& mask);

}  // namespace cairn
