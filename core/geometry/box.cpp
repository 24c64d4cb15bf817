#include "core/geometry/box.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace cairn {
namespace {

/// The slopes s of the rays (s, 1) in the plane of `axis` and z that meet the ellipsoid's shadow.
/// The bounds solve l' G* l = 0 for l = (1, 0, -s), which is a s^2 - 2 b s + c = 0.
std::pair<double, double> slope_range(const Eigen::Vector3d& centre, const Eigen::Matrix3d& shape,
                                      int axis) {
  constexpr double kUnbounded = std::numeric_limits<double>::infinity();
  const double a = centre.z() * centre.z() - shape(2, 2);
  const double b = centre[axis] * centre.z() - shape(axis, 2);
  const double c = centre[axis] * centre[axis] - shape(axis, axis);
  const double discriminant = b * b - a * c;
  if (discriminant <= 0 || a == 0) return {-kUnbounded, kUnbounded};
  const double first = (b - std::sqrt(discriminant)) / a;
  const double second = (b + std::sqrt(discriminant)) / a;
  if (a > 0) return {first, second};
  const double offset_beside_camera = centre[axis] - shape(axis, 2) * centre.z() / shape(2, 2);
  return offset_beside_camera > 0 ? std::pair(first, kUnbounded) : std::pair(-kUnbounded, second);
}

}  // namespace

Box image_box(const Camera& camera) {
  return {Eigen::Vector2d(0, 0), Eigen::Vector2d(camera.width - 1, camera.height - 1)};
}

double intersection_over_union(const Box& a, const Box& b) {
  const Box shared = a.intersection(b);
  if (shared.isEmpty() || shared.volume() <= 0) return 0;
  return shared.volume() / (a.volume() + b.volume() - shared.volume());
}

EdgeFlags edges_at_border(const Box& box, const Camera& camera, double margin_px) {
  const Box image = image_box(camera);
  EdgeFlags cut;
  for (int axis = 0; axis < 2; ++axis) {
    cut[axis] = box.min()[axis] <= image.min()[axis] + margin_px;
    cut[axis + 2] = box.max()[axis] >= image.max()[axis] - margin_px;
  }
  return cut;
}

std::optional<Box> project_box(const Ellipsoid& ellipsoid, const Pose& map_from_body,
                               const Camera& camera, const Boxiness& boxiness) {
  const Pose camera_from_map = (map_from_body * camera.body_from_camera).inverse();
  const Eigen::Vector3d centre = camera_from_map * ellipsoid.centre();
  const Eigen::Matrix3d axes = camera_from_map.linear() * ellipsoid.semi_axes();
  const Eigen::Matrix3d shape = axes * axes.transpose();
  if (centre.z() + std::sqrt(shape(2, 2)) <= 0) return std::nullopt;

  const auto widened = [&](int axis) -> Eigen::Matrix3d {
    const Eigen::Vector3d across = axes.transpose() * centre.cross(Eigen::Vector3d::Unit(1 - axis));
    return across.isZero() ? shape
                           : shape * std::pow(Reach(across, boxiness).value / across.norm(), 2);
  };
  const auto [left, right] = slope_range(centre, widened(0), 0);
  const auto [top, bottom] = slope_range(centre, widened(1), 1);
  const Box box = Box(camera.project({left, top, 1}), camera.project({right, bottom, 1}))
                      .intersection(image_box(camera));
  if (box.isEmpty()) return std::nullopt;
  return box;
}

}  // namespace cairn
