#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

#include "core/estimation/odometry_model.h"
#include "io/images/image_codec.h"
#include "io/text/numbers.h"
#include "io/text/pose_text.h"
#include "nodes/messages/camera_name_messages.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "nodes/sources/odometry_recording.h"
#include "nodes/sources/odometry_schedule.h"
#include "nodes/sources/recording_options.h"
#include "schemas/features.pb.h"
#include "schemas/images.pb.h"

namespace cairn {
namespace {

struct OdometrySourceOptions : OdometryScheduleOptions, OdometryRecordingRequest {
  std::string odometry_sigma;
};

class OdometrySourceNode : public Source {
 public:
  static constexpr Output<msg::Odometry> kOdometry{"odometry", "the pose at every tick"};
  static constexpr Output<msg::Keyframe> kKeyframes{"keyframes", "keyframes without features"};
  static constexpr Output<msg::FrameInfo> kInfo{"info", "the calibration, at every tick"};

  explicit OdometrySourceNode(const OdometrySourceOptions& options)
      : sigmas_(parse_pose_sigmas(options.odometry_sigma, "--odometry-sigma")),
        recording_(read_odometry_recording(options)) {
    const std::int64_t shift_ns = recording_.calibration.time_shifts_ns[0];
    std::vector<std::int64_t> detections_ns;
    for (const RecordedBox& box : std::exchange(recording_.boxes, {})) {
      if (box.has_time()) detections_ns.push_back(box.t_ns + shift_ns);
    }
    if (shift_ns != 0 && !detections_ns.empty()) {
      recording_.notes.decisions.push_back(
          fmt::format("Times: the calibration's time shift of {} s is added to the boxes', unless "
                      "time_offset_s is set.",
                      format_seconds(shift_ns)));
    }
    ticks_ = schedule_odometry(recording_.odometry.poses, detections_ns, options);
    warn_of_jumps(options.odometry);
    warn_of_gaps(options.odometry);
  }

  std::optional<std::int64_t> advance() override {
    if (next_ == ticks_.size()) return std::nullopt;
    return ticks_[next_++].t_ns;
  }

  [[nodiscard]] std::optional<std::uint64_t> length() const override { return ticks_.size(); }

  void process(Tick& tick) override {
    const RecordingNotes notes = std::exchange(recording_.notes, {});
    for (const std::string& line : notes.decisions) tick.summarize(line);
    for (const std::string& line : notes.warnings) tick.warn(line);
    const OdometryTick& now = ticks_.at(next_ - 1);
    // A live run may pass over ticks, and keyframes with them.
    const auto passed = std::span(ticks_).subspan(written_, next_ - written_);
    const bool jumped = std::ranges::any_of(passed, &OdometryTick::after_jump);
    written_ = next_;
    if (std::ranges::any_of(passed, &OdometryTick::is_keyframe)) write_keyframe(tick, now, jumped);

    msg::Odometry odometry;
    if (jumped) odometry.set_state(msg::Odometry::LOST);
    *odometry.mutable_odom_from_body() = to_message(now.odom_from_body);
    odometry.set_keyframe(keyframes_ - 1);
    *odometry.mutable_keyframe_from_body() = to_message(keyframe_from_odom_ * now.odom_from_body);
    tick.write(kOdometry, odometry);

    msg::FrameInfo info;
    *info.mutable_calibration() = to_message(recording_.calibration);
    info.set_index(next_ - 1);
    info.set_time_shift_ns(recording_.calibration.time_shifts_ns[0]);
    write_camera_names(recording_.cameras, info);
    tick.write(kInfo, info);
  }

 private:
  void warn_of_jumps(const std::filesystem::path& path) {
    const auto first = std::ranges::find_if(ticks_, &OdometryTick::after_jump);
    if (first == ticks_.end()) return;
    recording_.notes.warnings.push_back(
        fmt::format("{} jumps at {} s, as when its source restarts or closes a loop; each of its "
                    "{} jumps counts as a loss of tracking",
                    path.string(), format_seconds(first->t_ns),
                    std::ranges::count_if(ticks_, &OdometryTick::after_jump)));
  }

  void warn_of_gaps(const std::filesystem::path& path) {
    const auto first = std::ranges::find_if(ticks_, &OdometryTick::after_gap);
    if (first == ticks_.end()) return;
    recording_.notes.warnings.push_back(fmt::format(
        "{} has no poses from {} to {} s, while the robot moved; the boxes in each of its {} gaps "
        "are not used",
        path.string(), format_seconds(std::prev(first)->t_ns), format_seconds(first->t_ns),
        std::ranges::count_if(ticks_, &OdometryTick::after_gap)));
  }

  /// Since the latest keyframe. The flag wins over the messages.
  [[nodiscard]] std::optional<PoseCovariance> motion_covariance(const OdometryTick& now) const {
    if (sigmas_) {
      return random_walk_covariance(keyframe_from_odom_ * now.odom_from_body, sigmas_->metres,
                                    sigmas_->radians);
    }
    if (recording_.odometry.variances.empty()) return std::nullopt;
    return variances_between(recording_.odometry, keyframe_t_ns_, now.t_ns).asDiagonal();
  }

  void write_keyframe(Tick& tick, const OdometryTick& now, bool after_jump) {
    const Pose& odom_from_body = now.odom_from_body;
    msg::Keyframe keyframe;
    if (const auto covariance = motion_covariance(now)) {
      write_covariance(*covariance, *keyframe.mutable_motion_covariance());
    }
    keyframe_from_odom_ = odom_from_body.inverse();
    keyframe_t_ns_ = now.t_ns;
    keyframe.set_id(keyframes_++);
    keyframe.set_after_loss(after_jump);
    *keyframe.mutable_odom_from_body() = to_message(odom_from_body);
    *keyframe.mutable_rig() = to_message(recording_.calibration.rectified);
    tick.write(kKeyframes, keyframe);
  }

  std::optional<PoseSigmas> sigmas_;
  OdometryRecording recording_;
  std::vector<OdometryTick> ticks_;
  std::size_t next_ = 0;
  std::size_t written_ = 0;
  std::uint32_t keyframes_ = 0;
  std::int64_t keyframe_t_ns_ = std::numeric_limits<std::int64_t>::min();
  Pose keyframe_from_odom_ = Pose::Identity();
};

}  // namespace

NodeType odometry_source_node_type() {
  using Options = OdometrySourceOptions;
  const ParameterRules side{.min = 0, .max = kMaxImageSide, .unit = "px"};
  return with_options<OdometrySourceNode>(
      {.name = "odometry_source",
       .help = "Plays another system's odometry, for mapping objects without images.",
       .kind = NodeKind::kSource,
       .outputs = {OdometrySourceNode::kOdometry.spec(), OdometrySourceNode::kKeyframes.spec(),
                   OdometrySourceNode::kInfo.spec()}},
      ParameterTable<Options>()
          .add("odometry", &Options::odometry, "the body's poses, a TUM file or a bag",
               {.required = true})
          .add(
              "odometry_sigma", &Options::odometry_sigma,
              "its noise after one metre, 'METRES RADIANS'; otherwise from its messages, or learnt")
          .add("calibration", &Options::calibration, "a ROS camera_info YAML or KITTI's calib.txt",
               {.required = true})
          .add("detections", &Options::detections, "the boxes, whose times become ticks too")
          .add("odometry_topic", &Options::odometry_topic, "in a bag, if several topics fit")
          .add("calibration_topic", &Options::calibration_topic, "in a bag, if several topics fit")
          .add("detections_topic", &Options::detections_topic, "in a bag, if several topics fit")
          .add(
              "mounting", &Options::mounting,
              "the left camera in the body, 'x y z roll pitch yaw'; else from /tf_static, or level")
          .add("odometry_frame", &Options::odometry_frame,
               "whether the poses have x forward, or z as a camera has",
               {.choices = {"auto", "body", "optical"}})
          .add("base_frame", &Options::base_frame,
               "the body's frame, if the odometry is a camera's")
          .add("images", &Options::images, kImagesHelp, {.choices = {"auto", "raw", "rectified"}})
          .add("image_width", &Options::image_width, "for a calibration that gives none", side)
          .add("image_height", &Options::image_height, "for a calibration that gives none", side)
          .add("keyframe_distance_m", &Options::keyframe_distance_m, "travel between keyframes",
               {.min = 0, .unit = "m"})
          .add("keyframe_angle_rad", &Options::keyframe_angle_rad, "turn between keyframes",
               {.min = 0, .unit = "rad"})
          .add("min_jump_m", &Options::min_jump_m, "a shorter step is neither a jump nor a gap",
               {.min = 0, .unit = "m"})
          .add("brisk_speed_m_per_s", &Options::brisk_speed_m_per_s,
               "what the robot may reach unseen between two poses", {.min = 0, .unit = "m/s"})
          .add("detection_wait_s", &Options::detection_wait_s,
               "how long a keyframe that is due waits for a tick with detections",
               {.min = 0, .max = 3600, .unit = "s"}));
}

}  // namespace cairn
