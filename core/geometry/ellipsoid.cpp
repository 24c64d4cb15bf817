#include "core/geometry/ellipsoid.h"

#include <algorithm>
#include <numbers>

namespace cairn {
namespace {

/// With its gradient.
std::pair<double, Eigen::Vector2d> reach_in_plane(const Eigen::Vector2d& v, double boxiness) {
  // Softens the kink where a face is seen edge on.
  constexpr double kSoftness = 0.05;
  const double length = v.norm();
  if (length == 0) return {0, v};
  const Eigen::Vector2d direction = v / length;
  if (boxiness == 0) return {length, direction};
  const Eigen::Array2d inverse_parts =
      length / (v.array().square() + kSoftness * kSoftness * v.squaredNorm()).sqrt();
  const Eigen::Vector2d of_rectangle =
      (direction.array() * inverse_parts).matrix() +
      kSoftness * (kSoftness * inverse_parts.sum() - 1) * direction;
  const Eigen::Vector2d gradient = direction + boxiness * (of_rectangle - direction);
  return {gradient.dot(v), gradient};
}

}  // namespace

Ellipsoid Ellipsoid::upright(const Eigen::Vector3d& centre, double yaw,
                             const Eigen::Vector3d& extents) {
  Ellipsoid ellipsoid;
  ellipsoid.parameters << centre, yaw, extents.array().log(), 0, 0;
  return ellipsoid;
}

Eigen::Matrix3d Ellipsoid::rotation() const {
  return ellipsoid_rotation(parameters.data());
}

Eigen::Matrix3d Ellipsoid::semi_axes() const {
  return rotation() * (extents() / 2).asDiagonal();
}

Ellipsoid Ellipsoid::levelled() const {
  Ellipsoid level = *this;
  level.parameters.tail<2>().setZero();
  return level;
}

Reach::Reach(const Eigen::Vector3d& v, const Boxiness& boxiness) {
  const auto [in_plan, by_plan] = reach_in_plane(v.head<2>(), boxiness.plan);
  const auto [whole, by_profile] = reach_in_plane({in_plan, v.z()}, boxiness.profile);
  value = whole;
  gradient << by_profile.x() * by_plan, by_profile.y();
}

Ellipsoid moved_upright(const Pose& a_from_b, Ellipsoid ellipsoid) {
  ellipsoid.parameters.head<3>() = a_from_b * ellipsoid.centre();
  if (const double turn = yaw_of(a_from_b); turn != 0)
    ellipsoid.parameters[Ellipsoid::kYaw] =
        std::remainder(ellipsoid.yaw() + turn, 2 * std::numbers::pi);
  return ellipsoid;
}

Ellipsoid operator*(const Pose& a_from_b, const Ellipsoid& ellipsoid_in_b) {
  const Eigen::Matrix3d rotation = a_from_b.linear() * ellipsoid_in_b.rotation();
  Ellipsoid moved = ellipsoid_in_b;
  moved.parameters.head<3>() = a_from_b * ellipsoid_in_b.centre();
  moved.parameters[Ellipsoid::kYaw] = std::atan2(rotation(1, 0), rotation(0, 0));
  moved.parameters[Ellipsoid::kPitch] = std::asin(std::clamp(-rotation(2, 0), -1.0, 1.0));
  moved.parameters[Ellipsoid::kRoll] = std::atan2(rotation(2, 1), rotation(2, 2));
  return moved;
}

}  // namespace cairn
