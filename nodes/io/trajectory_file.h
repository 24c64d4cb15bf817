#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "nodes/model/pose.h"

namespace cairn {

struct StampedPose {
  std::int64_t t_ns = 0;
  Pose pose = Pose::Identity();
};

using Trajectory = std::vector<StampedPose>;

/// Reads TUM lines, `t x y z qx qy qz qw`. There is at least one, and times ascend.
Trajectory read_trajectory(const std::filesystem::path& path);

void write_trajectory(const std::filesystem::path& path, const Trajectory& trajectory);

/// One TUM line, with its line end.
std::string format_tum_line(const StampedPose& stamped);

}  // namespace cairn
