#include "nodes/orb_tracking/orb_tracker_node.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "nodes/orb_tracking/orb_tracker.h"
#include "schemas/features.pb.h"
#include "schemas/images.pb.h"

namespace cairn {
namespace {

constexpr int kMinImageSidePx = 96;
constexpr double kNotableOffsetPx = 0.1;

StereoCamera stereo_camera_of(const Rig& rig) {
  if (rig.size() != 2) {
    throw InputError(fmt::format(
        "tracking needs 2 cameras, but the calibration has {}; give a stereo calibration",
        rig.size()));
  }
  const Camera& left = rig[0];
  const Camera& right = rig[1];
  const Pose left_from_right = left.body_from_camera.inverse() * right.body_from_camera;
  const Eigen::Vector3d offset = left_from_right.translation();
  const Eigen::Vector4d mismatch(left.fx - right.fx, left.fy - right.fy, left.cx - right.cx,
                                 left.cy - right.cy);
  const bool rectified = mismatch.norm() < 1e-2 && rotation_angle(left_from_right) < 1e-4 &&
                         offset.tail<2>().norm() < 0.02 * offset.x() && left.fx > 0 &&
                         left.fy > 0 && left.width == right.width && left.height == right.height;
  if (!rectified) {
    throw InputError(
        "tracking needs rectified cameras with equal intrinsics, camera 1 to the right of camera "
        "0; check the calibration and the order of the cameras");
  }
  if (std::min(left.width, left.height) < kMinImageSidePx) {
    throw InputError(fmt::format("images of {} x {} are too small to track; use {} pixels or more",
                                 left.width, left.height, kMinImageSidePx));
  }
  return {left, offset.x()};
}

GreyView grey_view_of(const msg::Frame& frame, int index, const Camera& camera) {
  if (index >= frame.images_size()) {
    throw InputError(fmt::format("a frame has no image from camera {}; give stereo pairs", index));
  }
  const msg::Image& image = frame.images(index);
  if (image.encoding() != msg::Image::GREY8 || std::cmp_not_equal(image.width(), camera.width) ||
      image.data().size() != static_cast<std::size_t>(camera.width) * camera.height) {
    throw InputError(
        fmt::format("{}: camera {} must give decoded grey images of {} x {} throughout the run",
                    image.origin(), index, camera.width, camera.height));
  }
  return {reinterpret_cast<const std::uint8_t*>(image.data().data()), camera.width, camera.height};
}

msg::Odometry odometry_message(const TrackedFrame& frame) {
  msg::Odometry message;
  message.set_state(frame.lost ? msg::Odometry::LOST : msg::Odometry::TRACKING);
  *message.mutable_odom_from_body() = to_message(frame.odom_from_body);
  message.set_keyframe(frame.keyframe);
  *message.mutable_keyframe_from_body() = to_message(frame.keyframe_from_body);
  message.set_tracks(frame.tracks);
  message.set_inliers(frame.inliers);
  return message;
}

void add_observation(std::uint32_t track, const Alignment& seen, msg::CameraFeatures& features) {
  features.add_track(track);
  features.add_u(static_cast<float>(seen.pixel.x()));
  features.add_v(static_cast<float>(seen.pixel.y()));
  // A patch that has grown in the image was measured in pixels that much coarser.
  const double magnification = std::sqrt(std::abs(seen.stretch.determinant()));
  features.add_scale(static_cast<float>(std::max(1.0, magnification)));
}

msg::Keyframe keyframe_message(const TrackedFrame& frame, const OrbTracker& tracker,
                               const msg::Rig& rig) {
  msg::Keyframe message;
  message.set_id(frame.keyframe);
  *message.mutable_odom_from_body() = to_message(frame.odom_from_body);
  *message.mutable_rig() = rig;
  message.set_after_loss(frame.lost);
  msg::CameraFeatures& left = *message.add_features();
  msg::CameraFeatures& right = *message.add_features();
  for (const Track& track : tracker.tracks()) {
    const Sighting& sighting = track.latest();
    add_observation(track.id(), sighting.left, left);
    if (!sighting.right) continue;
    Alignment corrected = *sighting.right;
    corrected.pixel.x() -= tracker.disparity_offset_px();
    add_observation(track.id(), corrected, right);
  }
  return message;
}

class OrbTrackerNode : public Node {
 public:
  static constexpr Input<msg::Frame> kFrames{"frames", "rectified stereo pairs"};
  static constexpr Output<msg::Odometry> kOdometry{"odometry", "the body's pose at every frame"};
  static constexpr Output<msg::Keyframe> kKeyframes{"keyframes", "tracks, after enough motion"};

  explicit OrbTrackerNode(const OrbTrackerOptions& options) : options_(options) {}

  void process(Tick& tick) override {
    const std::optional<msg::Frame> frame = tick.read(kFrames);
    if (!frame) return;
    if (!tracker_) {
      camera_ = stereo_camera_of(from_message(frame->rig()));
      tracker_.emplace(options_, camera_);
    }
    const TrackedFrame tracked = tracker_->track(tick.t_ns(), grey_view_of(*frame, 0, camera_.left),
                                                 grey_view_of(*frame, 1, camera_.left));
    tick.write(kOdometry, odometry_message(tracked));
    if (tracked.is_keyframe) {
      tick.write(kKeyframes, keyframe_message(tracked, *tracker_, frame->rig()));
    }
    tick.count("keyframes", tracked.is_keyframe ? 1 : 0);
    tick.count("lost_frames", tracked.lost ? 1 : 0);
    ++frames_;
    if (tracked.lost) ++lost_frames_;
  }

  void finish(Tick& tick) override {
    if (tracker_ && std::abs(tracker_->disparity_offset_px()) > kNotableOffsetPx) {
      tick.summarize(fmt::format("disparities were corrected by {:+.2f} px for calibration error",
                                 tracker_->disparity_offset_px()));
    }
    if (lost_frames_ == 0) return;
    tick.warn(fmt::format("tracking was lost in {} of {} frames; their poses are guesses",
                          lost_frames_, frames_));
  }

 private:
  OrbTrackerOptions options_;
  StereoCamera camera_;
  std::optional<OrbTracker> tracker_;
  std::int64_t frames_ = 0;
  std::int64_t lost_frames_ = 0;
};

}  // namespace

NodeType orb_tracker_node_type() {
  using Options = OrbTrackerOptions;
  ParameterTable<Options> table;
  table
      .add("max_tracks", &Options::max_tracks, "how many points to follow at once",
           {.min = 100, .max = 10000})
      .add("min_contrast", &Options::min_contrast, "the weakest FAST corner to use",
           {.min = 1, .max = 255, .unit = "grey levels"})
      .add("min_inliers", &Options::min_inliers, "a frame with fewer fitting tracks is lost",
           {.min = 6, .max = 50})
      .add("keyframe_distance_m", &Options::keyframe_distance_m,
           "make a keyframe after moving this far", {.min = 0, .unit = "m"})
      .add("keyframe_angle_rad", &Options::keyframe_angle_rad,
           "make a keyframe after turning this far", {.min = 0, .unit = "rad"})
      .add("keyframe_track_share", &Options::keyframe_track_share,
           "make a keyframe when less than this share of the tracks is found", {.min = 0, .max = 1})
      .add("estimate_disparity_offset", &Options::estimate_disparity_offset,
           "find and remove a constant error in the disparities, from motion");
  return with_options<OrbTrackerNode>(
      {.name = "orb_tracker",
       .help = "Follows ORB features through stereo frames, and gives odometry and keyframes.",
       .inputs = {OrbTrackerNode::kFrames.spec()},
       .outputs = {OrbTrackerNode::kOdometry.spec(), OrbTrackerNode::kKeyframes.spec()}},
      table);
}

}  // namespace cairn
