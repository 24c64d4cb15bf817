#pragma once

namespace cairn {

/// Standard deviations of the measurements. They are wider than the scatter that one sees, because
/// errors persist from frame to frame while the factors treat them as independent.
struct NoiseModel {
  double pixel_sigma_px = 1.0;
  double disparity_sigma_px = 0.12;
  /// An edge's sigma is `box_sigma_px` plus this share of the box's size across that edge.
  double box_sigma_px = 2;
  double box_sigma_share = 0.06;
  /// What hides or trims an object does so in box after box. So however long a run of boxes is, it
  /// counts as at most this many.
  double independent_boxes = 10;
  /// Multiplies the sigma of a cut edge where the ellipsoid reaches beyond it.
  double border_inflation = 1000;
  /// Odometry errors are random walks: these are their sigmas after one metre.
  double odometry_sigma_m = 0.01;
  double odometry_sigma_rad = 0.0005;
  double loss_sigma_m = 2;  ///< The least sigma of the position across a loss of tracking.
};

}  // namespace cairn
