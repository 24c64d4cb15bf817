#pragma once

#include "core/geometry/ellipsoid.h"

namespace cairn {

/// A residual, and its derivatives by a shape's centre, by a small turn of its axes about that
/// centre, and by the logarithms of its extents.
struct ShapeResidual {
  double value = 0;
  double sigmas = 0;  ///< The value before the loss.
  Eigen::Vector3d by_centre = Eigen::Vector3d::Zero();
  Eigen::Vector3d by_turn = Eigen::Vector3d::Zero();
  Eigen::Vector3d by_log_extents = Eigen::Vector3d::Zero();

  [[nodiscard]] ShapeResidual times(double factor) const {
    return {factor * value, sigmas, factor * by_centre, factor * by_turn, factor * by_log_extents};
  }
};

/// How far a point lies outside a shape, all in the frame of the camera that measured its depth.
/// With c the centre, A the semi-axes and r the point's ray, it costs
///
///     cauchy( s(A^-1 (point - c)) / (|A^-1 r| * sqrt(depth_sigma^2 + misfit^2)) )
///
/// Here s is the signed distance from the visible side of the shape with unit semi-axes (see
/// `Reach`). The misfit is a share of `size_m`. The loss lets go of a point that belongs to the
/// background.
ShapeResidual surface_residual(const Eigen::Vector3d& centre, const Eigen::Matrix3d& semi_axes,
                               const Boxiness& boxiness, const Eigen::Vector3d& point,
                               double depth_sigma_m, double size_m);

}  // namespace cairn
