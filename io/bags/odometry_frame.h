#pragma once

#include <optional>
#include "io/bags/frame_tree.h"
#include "io/text/trajectory_file.h"

namespace cairn::bags {

/// What the user says of the frame that some odometry moves, and of the camera.
struct OdometryFrameOptions {
  std::string odometry_frame =
      "auto";  ///< Or "body", with x forward, or "optical", with z forward.
  std::string base_frame = "base_link";
  std::optional<Pose> mounting{};
};

/// Cairn's body has x forward and z up, and odometry may be that of a camera's optical frame.
struct OdometryFrame {
  Pose child_from_body = Pose::Identity();
  Pose body_from_camera = level_body_from_camera();
  bool is_optical = false;
  std::string framed_in{};  ///< The body's frame, if the mounting came from the tree.
};

/// `child` and `camera` are the names of the odometry's and the camera's frames, or empty.
OdometryFrame find_odometry_frame(const OdometryFrameOptions& options, const FrameTree& frames,
                                  const std::string& child, const std::string& camera);

/// Whether most of the way was made along z, as a robot's body rarely does and a camera mostly
/// does.
bool moves_along_z(const Trajectory& poses);

/// The variances of a motion along the nearest axes of the body.
MotionVariances along_body(const MotionVariances& variances, const Pose& child_from_body);

}  // namespace cairn::bags
