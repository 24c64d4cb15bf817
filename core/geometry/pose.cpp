#include "core/geometry/pose.h"

namespace cairn {

Pose make_pose(const Eigen::Quaterniond& rotation, const Eigen::Vector3d& translation) {
  Pose pose = Pose::Identity();
  pose.linear() = rotation.normalized().toRotationMatrix();
  pose.translation() = translation;
  return pose;
}

Pose normalized(const Pose& pose) {
  return make_pose(Eigen::Quaterniond(pose.linear()), pose.translation());
}

double rotation_angle(const Pose& pose) {
  return Eigen::AngleAxisd(pose.linear()).angle();
}

Pose interpolate(const Pose& from, const Pose& to, double share) {
  return make_pose(Eigen::Quaterniond(from.linear()).slerp(share, Eigen::Quaterniond(to.linear())),
                   from.translation() + share * (to.translation() - from.translation()));
}

Eigen::Matrix3d tilt_for(const Eigen::Vector3d& up_in_body) {
  const Eigen::Vector3d axis = up_in_body.cross(Eigen::Vector3d::UnitZ());
  return Eigen::AngleAxisd(std::atan2(axis.norm(), up_in_body.z()),
                           axis.norm() > 0 ? axis.normalized() : Eigen::Vector3d::UnitX())
      .toRotationMatrix();
}

bool is_upright(const Pose& pose) {
  constexpr double kRounding = 1e-9;
  return (pose.linear().col(2) - Eigen::Vector3d::UnitZ()).norm() < kRounding;
}

Pose level_body_from_camera() {
  Pose pose = Pose::Identity();
  pose.linear() << 0, 0, 1, -1, 0, 0, 0, -1, 0;
  return pose;
}

}  // namespace cairn
