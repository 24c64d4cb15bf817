#include "io/text/pose_text.h"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "engine/errors.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

Eigen::Quaterniond turn_about(const Eigen::Vector3d& axis, double angle_rad) {
  constexpr double kMaxAngle = 2 * std::numbers::pi + 0.01;
  if (std::abs(angle_rad) > kMaxAngle) {
    throw InputError(fmt::format("the angle {} is more than a full turn; give radians", angle_rad));
  }
  return Eigen::Quaterniond(Eigen::AngleAxisd(angle_rad, axis));
}

}  // namespace

std::optional<Pose> pose_from_seven(std::span<const double> numbers) {
  if (numbers.size() != 7) return std::nullopt;
  const Eigen::Quaterniond rotation(numbers[6], numbers[3], numbers[4], numbers[5]);
  if (std::abs(rotation.norm() - 1) > 0.02) return std::nullopt;
  return make_pose(rotation, {numbers[0], numbers[1], numbers[2]});
}

std::vector<double> numbers_in_flag(std::string_view text) {
  return parse_finite_numbers(split_words(text, " \t,")).value_or(std::vector<double>{});
}

std::optional<std::string_view> after_geo(std::string_view text) {
  text = trimmed(text);
  if (!text.starts_with("geo")) return std::nullopt;
  return text.substr(text.starts_with("geo:") ? 4 : 3);
}

Pose parse_pose(std::string_view text, std::string_view what, const Pose& usual) {
  if (trimmed(text).empty()) return usual;
  const std::vector<double> n = numbers_in_flag(text);
  if (n.size() == 3 || n.size() == 4) {
    return make_pose(turn_about(Eigen::Vector3d::UnitZ(), n.back()),
                     {n[0], n[1], n.size() == 4 ? n[2] : usual.translation().z()});
  }
  if (const std::optional<Pose> pose = pose_from_seven(n)) return *pose;
  throw InputError(
      fmt::format("{} {} should be 'x y yaw', 'x y z yaw' or 'x y z qx qy qz qw' with a unit "
                  "quaternion",
                  what, excerpt(text)));
}

std::optional<PoseSigmas> parse_pose_sigmas(std::string_view text, std::string_view flag) {
  constexpr double kLeast = 1e-7;
  constexpr double kMostM = 1e4;
  if (trimmed(text).empty()) return std::nullopt;
  const std::vector<double> n = numbers_in_flag(text);
  if (n.size() != 2 || n[0] < kLeast || n[1] < kLeast || n[0] > kMostM) {
    throw InputError(fmt::format(
        "{} {} should be 'METRES RADIANS', two small numbers above 0 such as '0.5 0.05'", flag,
        excerpt(text)));
  }
  if (n[1] > std::numbers::pi + 0.01) {
    throw InputError(fmt::format("{} {} has an angle of more than half a turn; give radians", flag,
                                 excerpt(text)));
  }
  return PoseSigmas{n[0], n[1]};
}

std::optional<Pose> given_mounting(std::string_view text) {
  return trimmed(text).empty() ? std::nullopt : std::optional(parse_mounting(text));
}

Pose parse_mounting(std::string_view text) {
  if (trimmed(text).empty()) return level_body_from_camera();
  const std::vector<double> n = numbers_in_flag(text);
  if (n.size() != 6) {
    throw InputError(fmt::format(
        "the mounting {} should be 'x y z roll pitch yaw', in metres and radians", excerpt(text)));
  }
  const Eigen::Quaterniond turn = turn_about(Eigen::Vector3d::UnitZ(), n[5]) *
                                  turn_about(Eigen::Vector3d::UnitY(), n[4]) *
                                  turn_about(Eigen::Vector3d::UnitX(), n[3]);
  return make_pose(turn, {n[0], n[1], n[2]}) * level_body_from_camera();
}

}  // namespace cairn
