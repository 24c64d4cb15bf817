#pragma once

#include "core/geometry/pose_covariance.h"
#include "io/bags/wire.h"
#include "io/text/trajectory_file.h"

namespace cairn::bags {

/// A nav_msgs/Odometry.
struct OdometryMessage {
  std::int64_t t_ns = 0;
  Pose pose = Pose::Identity();
  PoseCovariance pose_covariance = PoseCovariance::Zero();  ///< Along the fixed frame's axes.
  MotionVariances velocity_variances = MotionVariances::Zero();
  std::string frame{};  ///< The one that moves.
};

/// A geometry_msgs/Pose or Transform.
Pose take_pose(Wire& wire);

// Both leave the time to the caller.
OdometryMessage parse_odometry(Wire wire);
OdometryMessage parse_pose_with_covariance(Wire wire);

/// The variance of each motion comes from that of the velocity, or else from how much the pose's
/// has grown. Drivers mark what they do not measure with 0, -1 or a huge number; all three become
/// "not known". Requires ascending times.
RecordedOdometry odometry_of(const std::vector<OdometryMessage>& messages);

}  // namespace cairn::bags
