#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "core/geometry/pose.h"

namespace cairn {

/// From x y z qx qy qz qw. Nothing unless the quaternion is near unit length, since anything else
/// means that the numbers are not what we take them for.
std::optional<Pose> pose_from_seven(std::span<const double> numbers);

/// `map_from_start` from "x y yaw", "x y z yaw" or "x y z qx qy qz qw". Empty is the origin.
Pose parse_start_pose(std::string_view text);

struct PoseSigmas {
  double metres = 0;
  double radians = 0;
};

/// 'METRES RADIANS', both above 0. Nothing for blank text. `flag` names it in an error.
std::optional<PoseSigmas> parse_pose_sigmas(std::string_view text, std::string_view flag);

/// `body_from_camera` from "x y z roll pitch yaw": the camera's place in the body, and its turn
/// away from looking level along x (positive pitch looks down). Empty is level at the origin.
Pose parse_mounting(std::string_view text);
/// The same, but nothing for an empty text.
std::optional<Pose> given_mounting(std::string_view text);

}  // namespace cairn
