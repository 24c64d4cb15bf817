#pragma once

#include <Eigen/Core>
#include <filesystem>

namespace cairn {

/// The YAML file of a ROS occupancy map, which serves for any picture of a site from above.
struct FloorPlanFile {
  std::filesystem::path image;
  double metres_per_pixel = 0;
  Eigen::Vector2d origin =
      Eigen::Vector2d::Zero();  ///< The picture's lower left corner in the map.
  double yaw = 0;
  bool is_negated = false;  ///< White stands for occupied.
};

/// Throws InputError.
FloorPlanFile read_floor_plan_file(const std::filesystem::path& path);

}  // namespace cairn
