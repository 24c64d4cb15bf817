#pragma once

#include <filesystem>
#include <vector>
#include "core/geometry/imu_sample.h"

namespace cairn {

/// Reads a table of times, turn rates and accelerations, in the file's order. The columns are found
/// by the names that EuRoC, Kalibr, ROS and most loggers give them. The times' unit is the one that
/// makes it an IMU's rate. Throws InputError.
std::vector<ImuSample> read_imu_file(const std::filesystem::path& path);

}  // namespace cairn
