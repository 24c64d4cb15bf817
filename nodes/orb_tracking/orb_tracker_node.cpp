#include <fmt/format.h>

#include <cmath>

#include <numbers>
#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "nodes/orb_tracking/orb_tracker.h"
#include "nodes/orb_tracking/tracker_node.h"
#include "schemas/inertial.pb.h"

namespace cairn {
namespace {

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
  check_trackable_size(left);
  return {left, offset.x()};
}

StereoCamera depth_camera_of(const Rig& rig, double sigma_at_1m_m) {
  if (rig.size() != 1) throw InputError("a frame with depths must have one camera");
  check_trackable_size(rig[0]);
  return StereoCamera::for_depth_sensor(rig[0], sigma_at_1m_m);
}

/// Nothing if the frame's depths are missing, or nearly all are holes.
std::optional<DepthView> depth_view_of(const ImageView& image, const Camera& camera) {
  constexpr int kStridePx = 16;
  constexpr int kMinDepths = 10;
  if (image.data.empty()) return std::nullopt;
  if (image.encoding != msg::Image::FLOAT32 ||
      image.data.size() != sizeof(float) * camera.width * camera.height)
    throw InputError("a frame's depths must be floats, one for each pixel of its image");
  const DepthView depth{image.data.data(), camera.width, camera.height};
  int measured = 0;
  for (int y = 0; y < depth.height && measured < kMinDepths; y += kStridePx) {
    for (int x = 0; x < depth.width; x += kStridePx) measured += depth.at(x, y) > 0 ? 1 : 0;
  }
  return measured >= kMinDepths ? std::optional(depth) : std::nullopt;
}

std::vector<ImuSample> samples_of(const msg::ImuSamples& message) {
  if (message.turn_rates_size() != 3 * message.t_ns_size() ||
      message.accelerations_size() != 3 * message.t_ns_size())
    throw std::runtime_error("an IMU's sample needs three turn rates and three accelerations");
  std::vector<ImuSample> samples;
  for (int i = 0; i < message.t_ns_size(); ++i) {
    const ImuSample sample{message.t_ns(i),
                           Eigen::Vector3d::Map(&message.turn_rates()[3 * i]).cast<float>(),
                           Eigen::Vector3d::Map(&message.accelerations()[3 * i]).cast<float>()};
    if (sample.turn_rate.allFinite() && sample.acceleration.allFinite()) samples.push_back(sample);
  }
  return samples;
}

void write_up(const UpMeasurement& up, msg::Up& message) {
  message.set_x(up.in_body.x());
  message.set_y(up.in_body.y());
  message.set_z(up.in_body.z());
  message.set_sigma_rad(up.sigma_rad);
}

msg::Keyframe stereo_keyframe_message(const TrackedFrame& frame, const OrbTracker& tracker,
                                      const msg::Rig& rig) {
  // One camera's features say nothing of the scale, so adjusting them again would lose it.
  const std::vector<Track> none;
  const std::vector<Track>& tracks = tracker.has_used_right_image() ? tracker.tracks() : none;
  msg::Keyframe message = keyframe_message(frame, tracks, rig);
  msg::CameraFeatures& right = *message.add_features();
  for (const Track& track : tracks) {
    const Sighting& sighting = track.latest();
    if (track.is_hidden || !sighting.right) continue;
    Alignment rectified = *sighting.right;
    rectified.pixel =
        sighting.left.pixel + Eigen::Vector2d(-sighting.disparity_px, sighting.row_error_px);
    add_observation(track.id(), rectified, right);
  }
  return message;
}

void report_rig(const RigEstimator& rig, const Camera& camera, Tick& tick) {
  constexpr double kNotableOffsetPx = 0.1;
  // A rig needs calibrating when it is off by both of these.
  constexpr double kBentPx = 0.8;
  constexpr double kBentRad = 0.0015;
  constexpr double kNotableDelayS = 5e-4;
  const RigError error = rig.error();
  const Eigen::Vector3d turn =
      error.turn + Eigen::Vector3d(0, error.disparity_offset_px / camera.fx, 0);
  // Roll moves a pixel by less than the others do.
  if (turn.cwiseProduct(Eigen::Vector3d(1, 1, 0.5)).norm() >
      std::max(kBentRad, kBentPx / camera.fx)) {
    const Eigen::Vector3d degrees = turn.cwiseAbs() * 180 / std::numbers::pi;
    tick.warn(
        fmt::format("the right camera has turned against the left since they were calibrated, by "
                    "{:.2f} degrees of "
                    "pitch, {:.2f} of yaw and {:.2f} of roll. That was corrected from when it "
                    "showed, but costs accuracy; calibrate the rig again",
                    degrees.x(), degrees.y(), degrees.z()));
  } else if (std::abs(turn.y()) * camera.fx > kNotableOffsetPx) {
    tick.summarize(fmt::format("disparities were corrected by {:+.2f} px for calibration error",
                               turn.y() * camera.fx));
  }
  if (std::abs(error.delay_s) > kNotableDelayS) {
    tick.warn(
        fmt::format("the right camera fires {:.1f} ms {} the left. That was corrected, but costs "
                    "accuracy; synchronise the cameras",
                    1e3 * std::abs(error.delay_s), error.delay_s > 0 ? "after" : "before"));
  }
  if (const std::optional<double> share = rig.focal_error()) {
    tick.warn(
        fmt::format("the turns say that the focal length is about {:.0f} px, and not the "
                    "calibration's {:.0f}, so distances and turns are off; calibrate again",
                    camera.fx * (1 + *share), camera.fx));
  }
}

class OrbTrackerNode : public TrackerNode {
 public:
  static constexpr Input<msg::Frame> kFrames{"frames",
                                             "rectified stereo pairs, or images with depths"};
  static constexpr Input<msg::Detections> kMovers{"movers", "boxes of things that may move", true};
  static constexpr Input<msg::ImuSamples> kImu{"imu", "since the frame before", true};

  explicit OrbTrackerNode(const OrbTrackerOptions& options) : options_(options) {}

  void process(Tick& tick) override {
    const std::optional<FrameView> frame = read_in_place(tick, kFrames);
    if (frame && !tracker_) start(*frame);
    if (!tracker_) return;
    OrbTracker& tracker = *tracker_;
    if (const auto imu = tick.read(kImu))
      tracker.imu().add(from_message(imu->body_from_imu()), samples_of(*imu));
    if (!frame) return;
    const GreyView left = grey_view_of(*frame, 0, camera_.left);
    if (drop_if_repeated(left, tick)) return;
    tracker.set_mask(mask_of(*frame, camera_.left));
    const TrackedFrame tracked = has_depth_sensor_ ? track_with_depth(tracker, left, *frame, tick)
                                                   : track_with_right(tracker, left, *frame, tick);
    publish(tracked, camera_.left, tick);
    if (tracked.symptoms.contains(Symptom::kBridged)) tick.count("bridged_frames", 1);
    if (tracked.is_keyframe) write_keyframe(tracker, tracked, tick);
  }

  void finish(Tick& tick) override {
    if (tracker_) {
      if (!has_depth_sensor_) report_rig(tracker_->rig(), camera_.left, tick);
      if (const auto warning = tracker_->imu().warning()) tick.warn(*warning);
    }
    TrackerNode::finish(tick);
  }

 private:
  void start(const FrameView& frame) {
    const Rig rig = from_message(frame.rest.rig());
    has_depth_sensor_ = frame.depth.has_value();
    camera_ =
        has_depth_sensor_ ? depth_camera_of(rig, options_.depth_sigma_m) : stereo_camera_of(rig);
    rig_ = has_depth_sensor_ ? to_message(make_stereo_rig(camera_.left, camera_.baseline_m))
                             : frame.rest.rig();
    tracker_.emplace(options_, camera_);
  }

  TrackedFrame track_with_right(OrbTracker& tracker, const GreyView& left, const FrameView& frame,
                                Tick& tick) {
    const GreyView right = grey_view_of(frame, 1, camera_.left);
    const std::optional<Symptom> fault = check_right_image(right);
    TrackedFrame tracked = tracker.track(
        tick.t_ns(), left, fault ? std::nullopt : std::optional(right), moving_boxes(tick));
    if (fault) tracked.symptoms.insert(*fault);
    return tracked;
  }

  TrackedFrame track_with_depth(OrbTracker& tracker, const GreyView& image, const FrameView& frame,
                                Tick& tick) const {
    if (const std::optional<DepthView> depth =
            depth_view_of(frame.depth.value_or(ImageView()), camera_.left))
      return tracker.track(tick.t_ns(), image, *depth, moving_boxes(tick));
    TrackedFrame tracked = tracker.track(tick.t_ns(), image, std::nullopt, moving_boxes(tick));
    tracked.symptoms.insert(Symptom::kDepthMissing);
    return tracked;
  }

  void write_keyframe(OrbTracker& tracker, const TrackedFrame& tracked, Tick& tick) {
    constexpr double kGroundSigmaRad = 0.03;
    msg::Keyframe message = stereo_keyframe_message(tracked, tracker, rig_);
    message.set_has_depth_sensor(has_depth_sensor_);
    if (const auto up = tracker.imu().up()) write_up(*up, *message.mutable_by_gravity());
    if (const auto up = is_near_start(tracked) ? tracker.ground_normal() : std::nullopt)
      write_up({*up, kGroundSigmaRad}, *message.mutable_by_ground());
    message.set_withdraws_gravity(tracker.imu().was_never_right());
    tick.write(kKeyframes, message);
  }

  /// Of the run, or of what follows a loss. Further on, the ground may rise or fall.
  bool is_near_start(const TrackedFrame& keyframe) {
    constexpr double kNearM = 20;
    constexpr int kMaxKeyframes = 100;
    const Eigen::Vector3d position = keyframe.odom_from_body.translation();
    if (keyframe.keyframe == 0 || keyframe.lost) {
      start_ = position;
      keyframes_near_start_ = kMaxKeyframes;
    }
    keyframes_near_start_ =
        (position - start_).norm() > kNearM ? 0 : std::max(keyframes_near_start_ - 1, 0);
    return keyframes_near_start_ > 0;
  }

  static std::vector<Box> moving_boxes(Tick& tick) {
    std::vector<Box> boxes;
    const msg::Detections movers = tick.read(kMovers).value_or(msg::Detections());
    for (const msg::Detection& box : movers.boxes()) {
      if (box.camera() == 0) boxes.push_back(box_of(box));
    }
    return boxes;
  }

  OrbTrackerOptions options_;
  bool has_depth_sensor_ = false;
  Eigen::Vector3d start_ = Eigen::Vector3d::Zero();
  int keyframes_near_start_ = 0;  ///< So many more may be.
  StereoCamera camera_;
  msg::Rig rig_;  ///< With the camera that stands for a depth sensor.
  std::optional<OrbTracker> tracker_;
};

}  // namespace

NodeType orb_tracker_node_type() {
  using Options = OrbTrackerOptions;
  ParameterTable<Options> table = tracker_parameters<Options>();
  table
      .add("estimate_disparity_offset", &Options::estimate_disparity_offset,
           "find and remove the errors of the right camera: its turn, its delay and an offset")
      .add("depth_sigma_m", &Options::depth_sigma_m,
           "of a depth sensor at 1 m; it grows with the square of the distance",
           {.min = 1e-4, .max = 0.1, .unit = "m"})
      .add("max_bridged_sigma_m", &Options::max_bridged_sigma_m,
           "an IMU alone gives the pose until that is this uncertain",
           {.min = 0, .max = 3, .unit = "m"});
  return with_options<OrbTrackerNode>(
      {.name = "orb_tracker",
       .help =
           "Follows ORB features through stereo or RGB-D frames, and gives odometry and keyframes.",
       .inputs = {OrbTrackerNode::kFrames.spec(), OrbTrackerNode::kMovers.spec(),
                  OrbTrackerNode::kImu.spec()},
       .outputs = {OrbTrackerNode::kOdometry.spec(), OrbTrackerNode::kKeyframes.spec()}},
      table);
}

}  // namespace cairn
