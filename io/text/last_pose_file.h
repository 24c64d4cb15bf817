#pragma once

#include <filesystem>
#include "core/geometry/pose_covariance.h"

namespace cairn {

/// Where the robot was when it last said so.
struct LastPose {
  bool is_in_map = false;  ///< Otherwise it did not know.
  Pose map_from_body = Pose::Identity();
  PoseCovariance covariance = PoseCovariance::Zero();  ///< Along the map's axes.
  double speed_m_per_s = 0;
};

/// Throws InputError.
LastPose read_last_pose(const std::filesystem::path& path);
/// Atomically.
void write_last_pose(const std::filesystem::path& path, const LastPose& last);

}  // namespace cairn
