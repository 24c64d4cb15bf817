#include "core/estimation/factors/surface_residual.h"

#include <cmath>

namespace cairn {
namespace {

/// One plus the signed distance from a square of half side b, grown by a disc of radius 1 - b; and
/// its gradient. Only the `sides` that face the eye count (1 or -1 along each axis, or else 0), so
/// all that lies behind them is inside.
std::pair<double, Eigen::Vector2d> radius_in_plane(const Eigen::Array2d& point,
                                                   const Eigen::Array2d& sides, double boxiness) {
  const Eigen::Array2d signs = (sides == 0).select(point.sign(), sides);
  const Eigen::Array2d beyond = signs * point - boxiness;
  const Eigen::Vector2d outside = beyond.max(0);
  double distance = outside.norm();
  Eigen::Vector2d direction = outside.normalized();
  const int nearest = (sides[0] == 0) == (sides[1] == 0) ? (beyond[1] > beyond[0] ? 1 : 0)
                                                         : (sides[0] == 0 ? 1 : 0);
  if (beyond[nearest] < 0) {
    distance += beyond[nearest];
    direction[nearest] = 1;
  }
  return {distance + boxiness, direction.array() * signs};
}

std::pair<double, Eigen::Vector3d> distance_from_unit_shape(const Eigen::Vector3d& point,
                                                            const Eigen::Vector3d& eye,
                                                            const Boxiness& boxiness) {
  const Eigen::Array3d sides = (eye.array().abs() > 1).select(eye.array().sign(), 0);
  const auto [in_plan, by_plan] = radius_in_plane(point.head<2>(), sides.head<2>(), boxiness.plan);
  const auto [radius, by_profile] =
      radius_in_plane({in_plan, point.z()}, {1, sides.z()}, boxiness.profile);
  return {radius - 1, (Eigen::Vector3d() << by_profile.x() * by_plan, by_profile.y()).finished()};
}

}  // namespace

ShapeResidual surface_residual(const Eigen::Vector3d& centre, const Eigen::Matrix3d& semi_axes,
                               const Boxiness& boxiness, const Eigen::Vector3d& point,
                               double depth_sigma_m, double size_m) {
  // As shares of its size. A real thing has recesses and gaps, but nothing beyond its extents.
  constexpr double kMisfitOutside = 0.1;
  constexpr double kMisfitInside = 0.2;
  constexpr double kCauchyWidth = 2;
  const Eigen::Matrix3d to_unit =
      semi_axes.colwise().squaredNorm().cwiseInverse().asDiagonal() * semi_axes.transpose();
  const Eigen::Vector3d offset = point - centre;
  const Eigen::Vector3d in_unit = to_unit * offset;
  const auto [distance, outward] = distance_from_unit_shape(in_unit, -to_unit * centre, boxiness);
  const double misfit_m = size_m * (distance > 0 ? kMisfitOutside : kMisfitInside);
  const Eigen::Vector3d noise = std::hypot(depth_sigma_m, misfit_m) * point.normalized();
  const Eigen::Vector3d noise_in_unit = to_unit * noise;
  const double variance = noise_in_unit.squaredNorm();
  const double sigmas = distance / std::sqrt(variance);

  const double ratio = std::pow(sigmas / kCauchyWidth, 2);
  const double root = std::copysign(kCauchyWidth * std::sqrt(std::log1p(ratio)), sigmas);
  const double gain = (ratio < 1e-12 ? 1 : sigmas / root / (1 + ratio)) / std::sqrt(variance);
  const Eigen::Vector3d by_in_unit = gain * outward;
  const Eigen::Vector3d by_noise = -gain * distance / variance * noise_in_unit;
  return {
      .value = root,
      .sigmas = sigmas,
      .by_centre = -to_unit.transpose() * by_in_unit,
      .by_turn = (to_unit.transpose() * by_in_unit).cross(offset) +
                 (to_unit.transpose() * by_noise).cross(noise),
      .by_log_extents = -by_in_unit.cwiseProduct(in_unit) - by_noise.cwiseProduct(noise_in_unit)};
}

}  // namespace cairn
