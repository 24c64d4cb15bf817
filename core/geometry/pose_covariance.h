#pragma once

#include <span>
#include <utility>
#include <vector>

#include "core/geometry/pose.h"

namespace cairn {

/// The covariance of a pose's error: a small turn, then a shift. Unless its name or comment says
/// otherwise, both are along the body's own axes, so it does not depend on the map's frame.
using PoseCovariance = Eigen::Matrix<double, 6, 6>;

PoseCovariance isotropic_covariance(double sigma_m, double sigma_rad);

/// Turns an error along the axes of frame b into the same error along those of frame a. A turn
/// about b's origin also shifts a's.
Eigen::Matrix<double, 6, 6> adjoint(const Pose& a_from_b);

PoseCovariance transformed(const Pose& a_from_b, const PoseCovariance& covariance_in_b);

/// A small motion in the same order: its rotation vector, then its translation.
using PoseError = Eigen::Matrix<double, 6, 1>;
PoseError error_of(const Pose& motion);

/// How the error moves a point that is fixed to the body.
Eigen::Matrix<double, 3, 6> point_by_pose_error(const Eigen::Vector3d& point);

/// Messages have ROS's order, the shift first. Zero for no numbers; throws if they are not those of
/// a covariance.
PoseCovariance covariance_from_ros_order(std::span<const double> numbers);
std::vector<double> to_ros_order(const PoseCovariance& covariance);

}  // namespace cairn
