#include "io/bags/odometry_frame.h"

namespace cairn::bags {

OdometryFrame find_odometry_frame(const OdometryFrameOptions& options, const FrameTree& frames,
                                  const std::string& child, const std::string& camera) {
  constexpr double kAlongZ = 0.7;
  const Pose level = level_body_from_camera();
  OdometryFrame found{.is_optical = options.odometry_frame == "auto"
                                        ? is_optical_frame(child)
                                        : options.odometry_frame == "optical"};
  if (options.mounting) {
    found.body_from_camera = *options.mounting;
    if (!found.is_optical) return found;
    // It is either the camera in the optical frame, or the place of that frame in a body.
    const bool is_in_child = (*options.mounting)(2, 2) > kAlongZ;
    if (is_in_child) found.body_from_camera = level * *options.mounting;
    found.child_from_body = (is_in_child ? level : *options.mounting).inverse();
    return found;
  }
  const std::string& body = found.is_optical ? options.base_frame : child;
  const std::optional<Pose> child_from_body = frames.a_from_b(child, body);
  const std::optional<Pose> body_from_camera =
      body == camera ? std::nullopt : frames.body_from_camera(body, camera);
  if (child_from_body && body_from_camera)
    return {*child_from_body, *body_from_camera, found.is_optical, body};
  if (!found.is_optical) return found;
  found.child_from_body = level.inverse();
  found.body_from_camera = level * frames.a_from_b(child, camera).value_or(Pose::Identity());
  return found;
}

bool moves_along_z(const Trajectory& poses) {
  constexpr double kShortestM = 1;
  Eigen::Vector3d travel = Eigen::Vector3d::Zero();
  for (std::size_t i = 1; i < poses.size(); ++i)
    travel += (poses[i - 1].pose.inverse() * poses[i].pose).translation();
  return travel.z() > kShortestM && travel.z() > 2 * travel.head<2>().norm();
}

MotionVariances along_body(const MotionVariances& variances, const Pose& child_from_body) {
  MotionVariances turned;
  for (int axis = 0; axis < 3; ++axis) {
    Eigen::Index nearest = 0;
    child_from_body.linear().col(axis).cwiseAbs().maxCoeff(&nearest);
    turned[axis] = variances[nearest];
    turned[3 + axis] = variances[3 + nearest];
  }
  return turned;
}

}  // namespace cairn::bags
