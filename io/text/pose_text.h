#pragma once

#include <optional>
#include <span>
#include <string_view>

#include <vector>
#include "core/geometry/pose.h"

namespace cairn {

/// From x y z qx qy qz qw. Nothing unless the quaternion is near unit length, since anything else
/// means that the numbers are not what we take them for.
std::optional<Pose> pose_from_seven(std::span<const double> numbers);

/// The numbers between spaces or commas. None unless all words are finite numbers.
std::vector<double> numbers_in_flag(std::string_view text);

/// What follows the word "geo". Nothing if the text does not start with it.
std::optional<std::string_view> after_geo(std::string_view text);

/// From "x y yaw", "x y z yaw" or "x y z qx qy qz qw". What the text leaves out is as in `usual`.
/// `what` names it in an error.
Pose parse_pose(std::string_view text, std::string_view what, const Pose& usual = Pose::Identity());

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
