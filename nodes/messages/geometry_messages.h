#pragma once

#include "core/geometry/box.h"
#include "core/geometry/lens.h"
#include "core/geometry/pose_covariance.h"
#include "schemas/detections.pb.h"
#include "schemas/geometry.pb.h"

namespace cairn {

/// An unset message is the identity.
Pose from_message(const msg::Pose& message);
msg::Pose to_message(const Pose& pose);

Camera from_message(const msg::Camera& message);
msg::Camera to_message(const Camera& camera);
Rig from_message(const msg::Rig& message);
msg::Rig to_message(const Rig& rig);
Calibration from_message(const msg::Calibration& message);
msg::Calibration to_message(const Calibration& calibration);

Box box_of(const msg::Detection& message);
msg::Detection detection_message(std::uint32_t camera, const std::string& label, double confidence,
                                 const Box& box);

// `field` is a message's repeated field.
template <class Field>
PoseCovariance read_covariance(const Field& field) {
  return covariance_from_ros_order({field.data(), static_cast<std::size_t>(field.size())});
}

/// Nothing unless it holds three numbers that make one.
template <class Field>
std::optional<Eigen::Vector3d> read_direction(const Field& field) {
  if (field.size() != 3) return std::nullopt;
  const Eigen::Vector3d direction(field[0], field[1], field[2]);
  return std::isnormal(direction.norm()) ? std::optional(direction.normalized()) : std::nullopt;
}

template <class Field>
void write_covariance(const PoseCovariance& covariance, Field& field) {
  const std::vector<double> numbers = to_ros_order(covariance);
  field.Assign(numbers.begin(), numbers.end());
}

}  // namespace cairn
