#pragma once

#include "engine/node.h"
#include "nodes/messages/frame_view.h"
#include "nodes/orb_tracking/diagnosis/image_sample.h"
#include "nodes/orb_tracking/diagnosis/mounting_check.h"
#include "nodes/orb_tracking/diagnosis/tracking_log.h"
#include "schemas/features.pb.h"
#include "schemas/images.pb.h"

namespace cairn {

/// What the stereo and the monocular tracker's nodes have in common.
class TrackerNode : public Node {
 public:
  static constexpr Output<msg::Odometry> kOdometry{"odometry", "the body's pose at every frame"};
  static constexpr Output<msg::Keyframe> kKeyframes{"keyframes", "tracks, after enough motion"};

  void finish(Tick& tick) override;

 protected:
  /// Drops and counts a frame whose left image repeats the one before while the camera moves.
  bool drop_if_repeated(const GreyView& left, Tick& tick);
  /// The same test for the current frame's right image, which is also of no use if it is the left.
  std::optional<Symptom> check_right_image(const GreyView& right);

  /// Writes the odometry, and notes what was wrong with the frame.
  void publish(const TrackedFrame& frame, const Camera& camera, Tick& tick);

 private:
  [[nodiscard]] bool is_repeat(double difference) const;

  TrackingLog log_;
  MountingCheck mounting_;
  Pose body_from_camera_ = Pose::Identity();
  Pose keyframe_from_odom_ = Pose::Identity();
  ImageSample left_;
  ImageSample right_;
  double left_difference_ = 0;
  double flow_px_ = 0;     ///< Of the latest tracked frame.
  std::int64_t t_ns_ = 0;  ///< Of the latest frame that was not dropped.
};

/// Both throw InputError.
void check_trackable_size(const Camera& camera);
GreyView grey_view_of(const FrameView& frame, int index, const Camera& camera);

ImageMask mask_of(const FrameView& frame, const Camera& camera);

void add_observation(std::uint32_t track, const Alignment& seen, msg::CameraFeatures& features);
/// With the left camera's features only.
msg::Keyframe keyframe_message(const TrackedFrame& frame, const std::vector<Track>& tracks,
                               const msg::Rig& rig);

/// `Options` derives from `TrackerOptions`.
template <class Options>
ParameterTable<Options> tracker_parameters() {
  ParameterTable<Options> table;
  return table
      .add("max_tracks", &TrackerOptions::max_tracks, "how many points to follow at once",
           {.min = 100, .max = 10000})
      .add("min_contrast", &TrackerOptions::min_contrast, "the weakest FAST corner to use",
           {.min = 1, .max = 255, .unit = "grey levels"})
      .add("min_inliers", &TrackerOptions::min_inliers, "a frame with fewer fitting tracks is lost",
           {.min = 6, .max = 50})
      .add("keyframe_distance_m", &TrackerOptions::keyframe_distance_m,
           "make a keyframe after moving this far", {.min = 0, .unit = "m"})
      .add("keyframe_angle_rad", &TrackerOptions::keyframe_angle_rad,
           "make a keyframe after turning this far", {.min = 0, .unit = "rad"})
      .add("keyframe_track_share", &TrackerOptions::keyframe_track_share,
           "make a keyframe when less than this share of the tracks is found",
           {.min = 0, .max = 1});
}

}  // namespace cairn
