#include "io/bags/odometry_message.h"

namespace cairn::bags {
namespace {

PoseCovariance take_covariance(Wire& wire) {
  constexpr double kMarkedUnknown = 1e3;
  constexpr std::array kTurnFirst{3, 4, 5, 0, 1, 2};
  PoseCovariance covariance = PoseCovariance(wire.doubles<36>().data())(kTurnFirst, kTurnFirst);
  for (int axis = 0; axis < 6; ++axis) {
    const double variance = covariance(axis, axis);
    if (variance > 0 && variance < kMarkedUnknown && covariance.row(axis).allFinite() &&
        covariance.col(axis).allFinite()) {
      continue;
    }
    covariance.row(axis).setZero();
    covariance.col(axis).setZero();
  }
  return covariance;
}

/// What a pose's covariance has gained beyond what the step's lever makes of the one before.
MotionVariances growth_of_pose_covariance(const OdometryMessage& before,
                                          const OdometryMessage& after) {
  // A covariance that stays as it is, as many drivers send it, is no statement about motions.
  if (before.pose_covariance == after.pose_covariance) return MotionVariances::Zero();
  const Pose lever(Eigen::Translation3d(before.pose.translation() - after.pose.translation()));
  const Pose body_from_axes(after.pose.linear().transpose());
  return transformed(body_from_axes,
                     after.pose_covariance - transformed(lever, before.pose_covariance))
      .diagonal()
      .cwiseMax(0);
}

}  // namespace

Pose take_pose(Wire& wire) {
  const Eigen::Vector3d position(wire.doubles<3>().data());
  const Eigen::Quaterniond rotation(wire.doubles<4>().data());  // x, y, z, w in both.
  if (!position.allFinite() || !(std::abs(rotation.norm() - 1) < 0.1)) {
    throw FormatError("its position is not finite, or its quaternion not of length 1");
  }
  return make_pose(rotation.normalized(), position);
}

OdometryMessage parse_pose_with_covariance(Wire wire) {
  wire.header();
  return {.pose = take_pose(wire), .pose_covariance = take_covariance(wire)};
}

OdometryMessage parse_odometry(Wire wire) {
  wire.header();
  const std::string_view frame = wire.frame();
  OdometryMessage message{.pose = take_pose(wire), .frame = std::string(frame)};
  if (wire.at_end()) return message;
  message.pose_covariance = take_covariance(wire);
  wire.doubles<6>();  // The velocity.
  message.velocity_variances = take_covariance(wire).diagonal();
  return message;
}

RecordedOdometry odometry_of(const std::vector<OdometryMessage>& messages) {
  RecordedOdometry odometry{.poses = {}, .frame = messages.front().frame};
  const OdometryMessage* before = &messages.front();
  for (const OdometryMessage& message : messages) {
    const double step_s = 1e-9 * static_cast<double>(message.t_ns - before->t_ns);
    odometry.poses.push_back({message.t_ns, message.pose});
    odometry.variances.push_back(
        message.velocity_variances.isZero(0)
            ? growth_of_pose_covariance(*before, message)
            : MotionVariances(step_s * step_s * message.velocity_variances));
    before = &message;
  }
  const auto is_unknown = [](const MotionVariances& variances) { return variances.isZero(0); };
  if (std::ranges::all_of(odometry.variances, is_unknown)) odometry.variances.clear();
  return odometry;
}

}  // namespace cairn::bags
