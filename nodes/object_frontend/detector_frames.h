#pragma once

#include <deque>
#include <map>
#include <optional>
#include "nodes/object_frontend/box_matching.h"

namespace cairn {

/// The boxes of one image, and where it was taken.
struct DetectorFrame {
  Pose odom_from_body = Pose::Identity();
  std::vector<LabelledBox> boxes{};
  std::optional<std::int64_t> t_ns{};
};

/// A track as a keyframe's left camera saw it.
struct KeyframeTrack {
  std::uint32_t track = 0;
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
  double inverse_depth = 0;  ///< 0 without a stereo match.
};

/// Gives boxes the pose and the tracks of their own image, and holds them until the next keyframe.
/// A detector may look at any frames, and stamp its boxes late.
class DetectorFrames {
 public:
  /// Call it for each frame, before the others. Nothing for a frame that was not tracked.
  void add_pose(std::int64_t t_ns, const std::optional<Pose>& odom_from_body);
  void add_boxes(std::int64_t t_ns, std::vector<LabelledBox> boxes);

  /// Requires the keyframe's pose to be the latest. Returns the frames up to it, in order of time.
  std::vector<DetectorFrame> add_keyframe(const Rig& rig, const Pose& odom_from_body,
                                          std::vector<KeyframeTrack> tracks, bool after_loss);

  void set_delay_ns(std::int64_t delay_ns) { delay_ns_ = delay_ns; }
  /// The usual time between two poses; 0 before there are two.
  [[nodiscard]] std::int64_t frame_period_ns() const;

  /// How many boxes were not used, by the name of their counter. At the end, those that wait too.
  std::map<std::string, std::int64_t> take_unused(bool is_end);

 private:
  struct Stamped {
    std::int64_t t_ns = 0;
    std::optional<Pose> odom_from_body;
  };
  struct StoredKeyframe {
    std::int64_t t_ns = 0;
    Pose odom_from_body;
    std::vector<KeyframeTrack> tracks;
  };

  void place_waiting_boxes();
  void hold(DetectorFrame frame);
  [[nodiscard]] std::optional<Pose> pose_at(std::int64_t t_ns) const;
  void find_tracks(const Rig& rig, DetectorFrame& frame) const;

  std::deque<Stamped> poses_;
  std::deque<StoredKeyframe> keyframes_;
  std::deque<std::pair<std::int64_t, std::vector<LabelledBox>>> waiting_;  ///< For their pose.
  std::vector<DetectorFrame> placed_;
  std::int64_t delay_ns_ = 0;
  std::map<std::string, std::int64_t> unused_;
};

}  // namespace cairn
