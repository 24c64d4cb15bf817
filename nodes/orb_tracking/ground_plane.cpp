#include "nodes/orb_tracking/ground_plane.h"

#include <Eigen/Cholesky>
#include <array>
#include <cmath>
#include <random>
#include <span>
#include <utility>

namespace cairn {
namespace {

constexpr std::size_t kMinGroundPoints = 20;
constexpr double kGroundToleranceShare = 0.04;  ///< Of the camera's height.

/// Least squares in inverse depth, whose error is much the same near and far.
Plane plane_through(std::span<const FarPoint> points) {
  Eigen::Matrix3d hessian = Eigen::Matrix3d::Zero();
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const FarPoint& point : points) {
    hessian += point.direction * point.direction.transpose();
    sum += point.direction * point.inverse_depth;
  }
  return hessian.ldlt().solve(sum);
}

std::vector<FarPoint> points_on(const Plane& plane, std::vector<FarPoint> points) {
  std::erase_if(points, [&](const FarPoint& point) {
    return std::abs(plane.dot(point.direction) / point.inverse_depth - 1) > kGroundToleranceShare;
  });
  return points;
}

int support_of(const Plane& plane, const std::vector<FarPoint>& points, int weight_of_buried) {
  constexpr double kBuriedShare = 0.2;
  int support = 0;
  for (const FarPoint& point : points) {
    const double under = plane.dot(point.direction) / point.inverse_depth - 1;
    if (std::abs(under) <= kGroundToleranceShare) ++support;
    if (under > kBuriedShare) support -= weight_of_buried;
  }
  return support;
}

}  // namespace

Plane level_ground(const Camera& camera, double height_m) {
  return -camera.body_from_camera.linear().row(2).transpose() / height_m;
}

std::optional<Plane> fit_ground(const Camera& camera, const std::vector<FarPoint>& points_in_camera,
                                const GroundSearch& search) {
  const Eigen::Vector3d down = level_ground(camera, 1);
  std::vector<FarPoint> below = points_in_camera;
  std::erase_if(below, [&](const FarPoint& point) {
    return point.inverse_depth <= 0 || down.dot(point.direction.normalized()) < search.min_dip_sine;
  });
  if (below.size() < kMinGroundPoints) return std::nullopt;

  std::minstd_rand random(below.size());
  const auto draw = [&] { return below[random() % below.size()]; };
  std::vector<FarPoint> best;
  int best_support = 0;
  for (int trial = 0; trial < search.trials; ++trial) {
    const Plane plane = plane_through(std::array{draw(), draw(), draw()});
    if (!plane.allFinite() || down.dot(plane.normalized()) < search.min_level_cosine) continue;
    const int support = support_of(plane, below, search.weight_of_buried);
    if (support <= best_support) continue;
    best_support = support;
    best = points_on(plane, below);
  }
  if (std::cmp_less(best_support, kMinGroundPoints)) return std::nullopt;
  best = points_on(plane_through(best), below);
  const Plane plane = plane_through(best);
  if (best.size() < kMinGroundPoints || down.dot(plane.normalized()) < search.min_level_cosine) {
    return std::nullopt;
  }
  return plane;
}

}  // namespace cairn
