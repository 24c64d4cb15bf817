#pragma once

#include "core/geometry/box.h"
#include "nodes/orb_tracking/rig/rig_estimator.h"
#include "nodes/orb_tracking/rig/right_camera_check.h"
#include "nodes/orb_tracking/track_seeding.h"
#include "nodes/orb_tracking/tracked_frame.h"

namespace cairn {

struct OrbTrackerOptions : TrackerOptions {
  bool estimate_disparity_offset = true;  ///< And the rig's other errors.
  double depth_sigma_m = 0.005;           ///< Of a depth sensor at 1 m.
  double max_bridged_sigma_m = 0.3;
};

/// Visual odometry on ORB features, with stereo or a depth sensor, and an IMU if there is one.
/// The odom frame is the body at the first keyframe.
///
/// Tracks start, change and end only at keyframes. So a camera that stands still does not drift,
/// and after a loss the last good keyframe is still there to be matched again.
class OrbTracker {
 public:
  OrbTracker(const OrbTrackerOptions& options, const StereoCamera& camera);

  void set_mask(ImageMask mask) { images_.mask = std::move(mask); }

  /// Requires rectified images of the camera's size. Without a right one, the left goes on alone.
  /// `moving_boxes` hold things that may move. The first usable frame is the first keyframe.
  TrackedFrame track(std::int64_t t_ns, const GreyView& left, const std::optional<GreyView>& right,
                     const std::vector<Box>& moving_boxes = {});
  /// The same for a camera of `StereoCamera::for_depth_sensor`.
  TrackedFrame track(std::int64_t t_ns, const GreyView& image, const DepthView& depth,
                     const std::vector<Box>& moving_boxes = {});

  /// Give it the samples up to a frame before that frame.
  [[nodiscard]] InertialAid& imu() { return imu_; }
  /// What seems to be the ground's normal at the latest keyframe, along the body's axes. Call it
  /// before the next frame.
  [[nodiscard]] std::optional<Eigen::Vector3d> ground_normal() const;

  /// What the latest keyframe saw, in ascending order of id, and then the hidden tracks.
  [[nodiscard]] const std::vector<Track>& tracks() const { return tracks_; }
  [[nodiscard]] bool has_used_right_image() const { return images_.has_right; }
  [[nodiscard]] const RigEstimator& rig() const { return rig_; }

 private:
  TrackedFrame track_images(std::int64_t t_ns, const std::vector<Box>& moving_boxes);
  Localization locate(OrbFeatures& features);
  void check_right_camera(Localization& found, OrbFeatures& features);
  void try_knock(RigChange change, Localization& found, OrbFeatures& features);
  void calibrate_rig(Localization& found, OrbFeatures& features);
  [[nodiscard]] bool is_believable(const Localization& found) const;
  [[nodiscard]] bool is_repeated(const Localization& found) const;
  [[nodiscard]] bool follows_obstacle(const Localization& found) const;
  [[nodiscard]] bool follows_vehicle(const Localization& found) const;
  [[nodiscard]] bool can_bridge() const;
  [[nodiscard]] std::vector<Pose> predictions() const;
  [[nodiscard]] bool is_keyframe(const Localization& found) const;
  [[nodiscard]] bool blocks_view(const std::vector<const Track*>& newcomers) const;

  TrackedFrame follow(const Localization& found, const OrbFeatures& features);
  void note_rest(const Pose& odom_from_camera, double step_px);
  void renew_tracks(const Localization& found, const OrbFeatures& features);
  /// Guesses the pose of a frame that was not located, and starts anew from it if it can.
  TrackedFrame coast(const Localization& found, const OrbFeatures& features);
  std::vector<Track> fresh_tracks(const Pose& odom_from_camera, const OrbFeatures& features);
  void finish_keyframe(const std::vector<Box>& moving_boxes);

  [[nodiscard]] Pose keyframe_camera_from_odom() const;
  [[nodiscard]] std::optional<EarlierView> earlier_view() const;

  OrbTrackerOptions options_;
  StereoCamera camera_;
  MotionModel motion_;
  InertialAid imu_;
  TrackSeeder seeder_;
  RigEstimator rig_;
  StereoPyramid images_;
  std::vector<Track> tracks_;
  KeyframeCounter keyframes_;
  // Of the latest keyframe:
  Pyramid keyframe_image_;
  std::optional<Twist> keyframe_velocity_;
  bool keyframe_was_stereo_ = true;
  std::size_t keyframe_corners_ = 0;

  // Of the latest frame that was tracked:
  int tracks_in_view_ = 0;
  bool is_standing_ = false;
  double world_nearness_ = std::numeric_limits<double>::infinity();  ///< Of its background.
  std::optional<Pose> odom_from_resting_;
  // Of the current frame:
  std::optional<InertialPrediction> inertial_;
  bool must_restart_tracks_ = false;  ///< Their depths came from another rig.
  std::set<Symptom> symptoms_;
};

}  // namespace cairn
