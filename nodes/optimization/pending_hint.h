#pragma once

#include <cstdint>
#include <optional>
#include "core/mapping/association/pose_hint.h"
#include "schemas/features.pb.h"

namespace cairn {

/// A hint is about the frame that it came with, and the optimiser knows only keyframes. So a hint
/// waits until tracking ties a frame to a keyframe, and is then told of that keyframe.
class PendingHint {
 public:
  /// Call it for every frame. Without `odometry`, the frame is taken to be at its keyframe.
  void follow(std::int64_t t_ns, const std::optional<msg::Odometry>& odometry);
  /// For the latest frame. It replaces one that still waits.
  void give(const PoseHint& hint);
  /// Where the latest keyframe is, once that can be told.
  std::optional<PoseHint> take();

 private:
  std::optional<PoseHint> hint_;
  std::int64_t given_t_ns_ = 0;
  std::int64_t t_ns_ = 0;
  bool is_tracked_ = true;
  Pose odom_from_body_ = Pose::Identity();
  Pose keyframe_from_body_ = Pose::Identity();
  double speed_m_per_s_ = 0;
};

}  // namespace cairn
