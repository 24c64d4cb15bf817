#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace cairn {

/// One row of objects.csv. What follows `extents_m` is optional in a file that is read.
struct ObjectRow {
  std::uint32_t id = 0;
  std::string label{};
  Eigen::Vector3d centre = Eigen::Vector3d::Zero();
  double yaw = 0;
  Eigen::Vector3d extents_m = Eigen::Vector3d::Zero();  ///< Full lengths.
  double pitch = 0;
  double roll = 0;
  Eigen::Vector3d centre_sigma_m = Eigen::Vector3d::Zero();
  std::uint32_t deployments_seen = 0;
  std::uint32_t last_deployment = 0;
  std::uint32_t observations = 0;
  double existence = 1;  ///< The probability that it is still there.
  std::string name{};
};

/// The text of objects.csv. It has the column `name` only if an object has a name.
std::string format_objects(const std::vector<ObjectRow>& objects);

void write_objects(const std::filesystem::path& path, const std::vector<ObjectRow>& objects);
std::vector<ObjectRow> read_objects(const std::filesystem::path& path);

}  // namespace cairn
