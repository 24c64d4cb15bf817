#pragma once

#include <Eigen/Geometry>

namespace cairn {

/// A rigid motion, named `a_from_b`: it maps points in frame b to frame a. The body has x forward,
/// y left and z up. A camera has x right, y down and z forward.
using Pose = Eigen::Isometry3d;

/// The matrix of the cross product: skew(a) * b = a x b.
inline Eigen::Matrix3d skew(const Eigen::Vector3d& a) {
  Eigen::Matrix3d matrix;
  matrix << 0, -a.z(), a.y(), a.z(), 0, -a.x(), -a.y(), a.x(), 0;
  return matrix;
}

Pose make_pose(const Eigen::Quaterniond& rotation, const Eigen::Vector3d& translation);

/// Removes the rounding that long products leave in a rotation.
Pose normalized(const Pose& pose);

/// The angle of the pose's rotation, from 0 to pi.
double rotation_angle(const Pose& pose);

/// `from` at share 0 and `to` at share 1, along the straight line and the shortest turn.
Pose interpolate(const Pose& from, const Pose& to, double share);

/// The least rotation of a body that makes this direction along its axes point up.
Eigen::Matrix3d tilt_for(const Eigen::Vector3d& up_in_body);

/// The direction of the pose's x, seen from above.
inline double yaw_of(const Pose& pose) {
  return std::atan2(pose(1, 0), pose(0, 0));
}

inline Pose upright_pose(const Eigen::Vector3d& position, double yaw) {
  return Eigen::Translation3d(position) * Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitZ());
}

/// Whether the pose's z is its frame's z, as it is for one that was given by its yaw.
bool is_upright(const Pose& pose);

/// A camera at the body's origin that looks along the body's x axis.
Pose level_body_from_camera();

}  // namespace cairn
