#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "core/geometry/pose.h"

namespace cairn {

struct StampedPose {
  std::int64_t t_ns = 0;
  Pose pose = Pose::Identity();
};

/// Variances of a turn about x, y and z and then of a shift, along the body's axes. Each that is 0
/// is not known.
using MotionVariances = Eigen::Matrix<double, 6, 1>;

using Trajectory = std::vector<StampedPose>;

struct RecordedOdometry {
  Trajectory poses;
  /// Empty, or for each pose those of the motion from the one before.
  std::vector<MotionVariances> variances{};
  std::string frame{};  ///< The one that moves, if it has a name.
};

/// Reads TUM lines, `t x y z qx qy qz qw`. There is at least one, and times ascend.
Trajectory read_trajectory(const std::filesystem::path& path);

void write_trajectory(const std::filesystem::path& path, const Trajectory& trajectory);

/// One TUM line, with its line end.
std::string format_tum_line(const StampedPose& stamped);

}  // namespace cairn
