#include "nodes/messages/geometry_messages.h"
#include "schemas/features.pb.h"
#include "tools/simulation/node_types.h"
#include "tools/simulation/source_base.h"
#include "tools/simulation/tracker.h"

namespace cairn {
namespace {

struct SimulatedMeasurementsOptions : sim::SourceOptions, sim::TrackerOptions {};

void add_simulated_tracks(const std::vector<sim::TrackPixels>& tracks, msg::Keyframe& keyframe) {
  const auto add = [](msg::CameraFeatures& camera, std::uint32_t track, const Eigen::Vector2d& at) {
    camera.add_track(track);
    camera.add_u(static_cast<float>(at.x()));
    camera.add_v(static_cast<float>(at.y()));
    camera.add_scale(1);
  };
  msg::CameraFeatures& left = *keyframe.add_features();
  msg::CameraFeatures& right = *keyframe.add_features();
  for (const sim::TrackPixels& pixels : tracks) {
    add(left, pixels.track, pixels.left);
    if (pixels.right) add(right, pixels.track, *pixels.right);
  }
}

class SimulatedMeasurementsNode : public sim::SourceBase {
 public:
  static constexpr Output<msg::Odometry> kOdometry{"odometry", "a drifting pose for each frame"};
  static constexpr Output<msg::Keyframe> kKeyframes{"keyframes", "with noisy stereo tracks"};

  explicit SimulatedMeasurementsNode(const SimulatedMeasurementsOptions& options)
      : SourceBase(options), tracker_(deployment(), options) {}

  void process(Tick& tick) override {
    const sim::TrackedFrame tracked = tracker_.track(frame());
    if (tracked.is_keyframe) write_keyframe(tracked, tick);

    msg::Odometry odometry;
    *odometry.mutable_odom_from_body() = to_message(tracked.odom_from_body);
    odometry.set_keyframe(keyframes_ - 1);
    *odometry.mutable_keyframe_from_body() =
        to_message(odom_from_keyframe_.inverse() * tracked.odom_from_body);
    odometry.set_tracks(tracks_);
    odometry.set_inliers(tracks_);
    tick.write(kOdometry, odometry);
    write_boxes(tick);
  }

 private:
  void write_keyframe(const sim::TrackedFrame& tracked, Tick& tick) {
    odom_from_keyframe_ = tracked.odom_from_body;
    tracks_ = static_cast<std::uint32_t>(tracked.tracks.size());
    msg::Keyframe keyframe;
    keyframe.set_id(keyframes_++);
    *keyframe.mutable_odom_from_body() = to_message(tracked.odom_from_body);
    *keyframe.mutable_rig() = to_message(deployment().rig());
    if (!tracked.tracks.empty()) add_simulated_tracks(tracked.tracks, keyframe);
    tick.write(kKeyframes, keyframe);
  }

  sim::Tracker tracker_;
  std::uint32_t keyframes_ = 0;
  std::uint32_t tracks_ = 0;
  Pose odom_from_keyframe_ = Pose::Identity();
};

}  // namespace

NodeType simulated_measurements_node_type() {
  using Self = SimulatedMeasurementsNode;
  using Options = SimulatedMeasurementsOptions;
  return with_options<Self>(
      {.name = "simulated_measurements",
       .help = "Gives odometry, tracks and boxes of a simulated site, without images.",
       .kind = NodeKind::kSource,
       .outputs = {Self::kOdometry.spec(), Self::kKeyframes.spec(), Self::kBoxes.spec()}},
      sim::source_parameters<Options>()
          .add("tracks", &Options::tracks, "per keyframe", {.min = 0, .max = 10000})
          .add("keyframe_interval", &Options::keyframe_interval, "frames per keyframe",
               {.min = 1, .max = 100})
          .add("pixel_sigma_px", &Options::pixel_sigma_px, "noise of a track's pixel",
               {.min = 0, .max = 20, .unit = "px"})
          .add("disparity_sigma_px", &Options::disparity_sigma_px, "noise of its disparity",
               {.min = 0, .max = 20, .unit = "px"})
          .add("outlier_rate", &Options::outlier_rate, "share of pixels that are 8 to 30 px off",
               {.min = 0, .max = 1})
          .add("odometry_sigma_share", &Options::odometry_sigma_share,
               "noise of a step, as a share of it", {.min = 0, .max = 1})
          .add("yaw_drift_rad_per_m", &Options::yaw_drift_rad_per_m,
               "odometry's steady turn to the left", {.min = -0.1, .max = 0.1, .unit = "rad/m"}));
}

}  // namespace cairn
