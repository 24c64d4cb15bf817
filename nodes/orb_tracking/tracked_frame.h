#pragma once

#include <algorithm>
#include <set>
#include "nodes/orb_tracking/features/orb_features.h"
#include "nodes/orb_tracking/motion_model.h"
#include "nodes/orb_tracking/world_vote.h"

namespace cairn {

struct TrackerOptions {
  int max_tracks = 450;
  int min_contrast = 4;
  int min_inliers = 15;
  double keyframe_distance_m = 0.2;
  double keyframe_angle_rad = 0.1;
  double keyframe_track_share = 0.6;

  /// `motion` is the body's since the latest keyframe, which had `tracks` tracks.
  [[nodiscard]] bool needs_keyframe(const Pose& motion, int inliers, std::size_t tracks) const {
    return motion.translation().norm() >= keyframe_distance_m ||
           rotation_angle(motion) >= keyframe_angle_rad ||
           inliers < keyframe_track_share * static_cast<double>(tracks);
  }
};

/// What was wrong with a frame.
enum class Symptom {
  kRepeated,  ///< It was dropped.
  // It was lost, because:
  kBlank,
  kBlocked,
  kAfterGap,
  kNoDepths,
  kUnmatched,
  // Its right image was not used, because it is:
  kRightRepeated,
  kRightBlank,
  kRightSameAsLeft,
  kRightOutOfStep,
  kRightUnmatched,
  kDepthMissing,
  // It was tracked, but:
  kBridged,  ///< By the IMU alone.
  kDepthBelied,
  kContested,
  kFewTracks,
  kKnocked,
  kStampsBelied,
  kJumped,
  kMuchIsFixed,  ///< To the camera.
};

inline bool is_blank(const OrbFeatures& features) {
  constexpr std::ptrdiff_t kMinCorners = 40;
  constexpr int kAboveNoise = 6;
  return std::ranges::count_if(features.corners(), [](const Corner& corner) {
           return corner.contrast >= kAboveNoise;
         }) < kMinCorners;
}

inline Symptom cause_of_loss(const OrbFeatures& features, const MotionModel& motion) {
  if (is_blank(features)) return Symptom::kBlank;
  return motion.follows_gap() ? Symptom::kAfterGap : Symptom::kUnmatched;
}

struct TrackedFrame {
  bool lost = false;  ///< The pose is a guess.
  bool is_keyframe = false;
  Pose odom_from_body = Pose::Identity();
  std::uint32_t keyframe = 0;  ///< The latest one, which may be this frame.
  Pose keyframe_from_body = Pose::Identity();
  /// Of the motion since the keyframe before this frame, in the body.
  PoseCovariance motion_covariance = PoseCovariance::Zero();
  int tracks = 0;        ///< Looked for in this frame.
  int inliers = 0;       ///< Found where the pose puts them.
  double flow_px = 0;    ///< About how far they moved since the frame before.
  bool is_weak = false;  ///< The pose rests on one camera, on few tracks or on a contested choice,
                         ///< or on the IMU alone, or it jumped.
  std::set<Symptom> symptoms{};
};

/// Numbers the keyframes, and places each frame against the latest.
struct KeyframeCounter {
  std::uint32_t count = 0;
  Pose keyframe_from_odom = Pose::Identity();

  /// Requires the frame's pose, and whether it is a keyframe.
  void enter(TrackedFrame& frame) {
    if (frame.is_keyframe) {
      ++count;
      keyframe_from_odom = frame.odom_from_body.inverse();
    } else {
      frame.keyframe_from_body = keyframe_from_odom * frame.odom_from_body;
    }
    frame.keyframe = std::max(count, 1U) - 1;
  }
};

}  // namespace cairn
