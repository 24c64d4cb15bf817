#include "nodes/orb_tracking/diagnosis/mounting_check.h"

#include <fmt/format.h>
#include <Eigen/Eigenvalues>
#include <numbers>

namespace cairn {
namespace {

/// The direction that holds nearly all of at least this much.
std::optional<Eigen::Vector3d> steady_direction(const Eigen::Matrix3d& scatter, double least,
                                                double share) {
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  axes.computeDirect(scatter);
  if (scatter.trace() < least || axes.eigenvalues()[2] < share * scatter.trace())
    return std::nullopt;
  return axes.eigenvectors().col(2);
}

}  // namespace

void MountingCheck::add(const Pose& step) {
  // Smaller turns are mostly the road's bumps.
  constexpr double kMinTurnRad = 0.02;
  const Eigen::AngleAxisd turn(step.linear());
  const Eigen::Vector3d chord =
      Eigen::AngleAxisd(-turn.angle() / 2, turn.axis()) * step.translation();
  travel_ += chord * chord.normalized().transpose();
  if (turn.angle() > kMinTurnRad) turning_ += turn.angle() * turn.axis() * turn.axis().transpose();
}

std::optional<std::string> MountingCheck::warning(const Pose& body_from_camera) const {
  constexpr double kMinTravelM = 5;
  constexpr double kMinTurningRad = 1;
  constexpr double kNotableRad = 0.07;
  const std::optional<Eigen::Vector3d> ahead = steady_direction(travel_, kMinTravelM, 0.95);
  if (!ahead) return std::nullopt;
  Eigen::Vector3d up =
      steady_direction(turning_, kMinTurningRad, 0.9).value_or(Eigen::Vector3d::UnitZ());
  up = (up - up.dot(*ahead) * *ahead).normalized() * (up.z() < 0 ? -1 : 1);
  const double tilt_rad = std::acos(std::clamp(up.z(), -1.0, 1.0));
  if (tilt_rad < kNotableRad) return std::nullopt;

  const Eigen::Matrix3d turn =
      Eigen::AngleAxisd(tilt_rad, up.cross(Eigen::Vector3d::UnitZ()).normalized()) *
      body_from_camera.linear() * level_body_from_camera().linear().transpose();
  const Eigen::Vector3d at = body_from_camera.translation();
  return fmt::format(
      "the camera seems to be tilted by {:.0f} degrees against the way it travels, so the poses "
      "are those of a tilted body; if it rides on a vehicle, give --mounting '{:.3g} {:.3g} {:.3g} "
      "{:.3f} {:.3f} "
      "{:.3f}'",
      tilt_rad * 180 / std::numbers::pi, at.x(), at.y(), at.z(), std::atan2(turn(2, 1), turn(2, 2)),
      std::asin(std::clamp(-turn(2, 0), -1.0, 1.0)), std::atan2(turn(1, 0), turn(0, 0)));
}

}  // namespace cairn
