#include <fmt/format.h>
#include "core/estimation/odometry_model.h"
#include "io/bags/topic_choice.h"
#include "io/calibration/calibration_file.h"
#include "io/text/numbers.h"
#include "io/text/pose_text.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "nodes/sources/odometry_schedule.h"
#include "nodes/sources/recording_options.h"
#include "nodes/sources/recordings/image_reading.h"
#include "nodes/sources/ros2/camera_infos.h"
#include "nodes/sources/ros2/ros2_input.h"
#include "schemas/images.pb.h"

namespace cairn {
namespace {

struct Ros2OdometryOptions : Ros2InputOptions, OdometryScheduleOptions {
  std::filesystem::path calibration;
  std::string calibration_topic;
  std::string mounting;
  std::string odometry_sigma;
  std::string images = "auto";
};

class Ros2OdometrySourceNode : public Source {
 public:
  static constexpr Output<msg::Odometry> kOdometry{"odometry", "the pose at every tick"};
  static constexpr Output<msg::Keyframe> kKeyframes{"keyframes", "keyframes without features"};
  static constexpr Output<msg::FrameInfo> kInfo{"info", "the calibration, at every tick"};

  explicit Ros2OdometrySourceNode(const Ros2OdometryOptions& options)
      : options_(options),
        sigmas_(parse_pose_sigmas(options.odometry_sigma, "--odometry-sigma")),
        mounting_(given_mounting(options.mounting)),
        input_(options, true) {
    input_.read_odometry([this](const bags::OdometryMessage& message) {
      if (!calibration_.rectified.empty()) waiting_.push_back(message);
    });
    if (options.calibration.empty()) {
      input_.subscriptions().look_for(std::bind_front(&Ros2OdometrySourceNode::subscribe, this),
                                      [](const bags::TopicList&) { return true; });
      return;
    }
    if (!read_calibration(
             {.path = options.calibration, .images_are_rectified = options.images == "rectified"})
             .has_image_size())
      throw InputError(options.calibration.string() +
                       " gives no image size; use a file that does, or the camera's CameraInfo");
  }

  std::optional<std::int64_t> advance() override {
    while (waiting_.empty()) {
      if (stop_token().stop_requested()) return std::nullopt;
      input_.subscriptions().poll();
      if (calibration_.rectified.empty() && may_calibrate()) calibrate();
    }
    follow(waiting_.front());
    waiting_.pop_front();
    return latest_.t_ns;
  }

  void process(Tick& tick) override {
    const Pose odom_from_body = start_from_odom_ * latest_.pose;
    const Pose motion = keyframe_from_start_ * odom_from_body;
    msg::Odometry odometry;
    if (has_jumped_) odometry.set_state(msg::Odometry::LOST);
    if (keyframes_ == 0 || has_jumped_ ||
        motion.translation().norm() >= options_.keyframe_distance_m ||
        rotation_angle(motion) >= options_.keyframe_angle_rad)
      write_keyframe(tick, odom_from_body);
    *odometry.mutable_odom_from_body() = to_message(odom_from_body);
    odometry.set_keyframe(keyframes_ - 1);
    *odometry.mutable_keyframe_from_body() = to_message(keyframe_from_start_ * odom_from_body);
    tick.write(kOdometry, odometry);
    msg::FrameInfo info;
    *info.mutable_calibration() = to_message(calibration_);
    info.set_index(tick.sequence());
    info.set_is_live(true);
    tick.write(kInfo, info);
    input_.write(tick, calibration_);
    const RecordingNotes notes = std::exchange(notes_, {});
    for (const std::string& line : notes.decisions) tick.summarize(line);
    for (const std::string& line : notes.warnings) tick.warn(line);
  }

  void finish(Tick& tick) override { input_.write_notes(tick); }

 private:
  void subscribe(const bags::TopicList& list) {
    infos_.subscribe(choose_info_topics(list, options_.calibration_topic), input_.subscriptions());
  }

  /// The boxes' topic tells whether they are rectified, unless they come from elsewhere.
  bool may_calibrate() {
    constexpr std::chrono::seconds kPatience{1};
    if (options_.calibration.empty() &&
        !(infos_.is_complete() && (mounting_ || input_.has_waited_for({infos_.frame(0)}))))
      return false;
    const auto now = std::chrono::steady_clock::now();
    if (!ready_at_) ready_at_ = now;
    return !input_.box_topic().empty() || now - *ready_at_ > kPatience;
  }

  void calibrate() {
    CalibrationRequest wanted{.path = options_.calibration,
                              .body_from_left = mounting_.value_or(level_body_from_camera())};
    if (!mounting_ && wanted.path.empty()) wanted.body_from_left = input_.mounting(infos_.frame(0));
    const auto calibration_for = [&](const ImageReading& reading) {
      wanted.images_are_rectified = reading.is_rectified;
      StatedCalibration stated = wanted.path.empty() ? infos_.calibration(input_.frames(), wanted)
                                                     : read_calibration(wanted);
      stated.is_order_in_doubt = false;  // Boxes name their side.
      return stated;
    };
    const StatedCalibration settled =
        settle_reading({calibration_for, input_.box_topic()}, {.images = options_.images}, notes_)
            .calibration;
    calibration_ = settled;
    input_.set_cameras(infos_.names(), settled.time_shifts_ns[0]);
  }

  /// Sees every message, also those whose ticks are dropped.
  void follow(const bags::OdometryMessage& next) {
    const bags::OdometryMessage before = std::exchange(latest_, next);
    if (keyframes_ == 0) {
      start_from_odom_ = next.pose.inverse();
      return;
    }
    const double step_s = 1e-9 * static_cast<double>(next.t_ns - before.t_ns);
    if (step_s <= 0) return;
    const double step_m = effort_m(before.pose.inverse() * next.pose);
    if (step_m >
        options_.min_jump_m + std::max(options_.brisk_speed_m_per_s, 2 * speed_m_per_s_) * step_s) {
      has_jumped_ = true;
      input_.subscriptions().warn(
          "the odometry jumped, as when its source restarts; each jump counts as a loss of "
          "tracking");
      return;
    }
    speed_m_per_s_ = step_m / step_s;
    const RecordedOdometry step = bags::odometry_of({before, next});
    if (!step.variances.empty()) variances_ += step.variances.back();
  }

  void write_keyframe(Tick& tick, const Pose& odom_from_body) {
    msg::Keyframe keyframe;
    if (sigmas_) {
      write_covariance(random_walk_covariance(keyframe_from_start_ * odom_from_body,
                                              sigmas_->metres, sigmas_->radians),
                       *keyframe.mutable_motion_covariance());
    } else if (!variances_.isZero(0) || !latest_.velocity_variances.isZero(0)) {
      write_covariance(variances_.asDiagonal(), *keyframe.mutable_motion_covariance());
    }
    variances_.setZero();
    keyframe_from_start_ = odom_from_body.inverse();
    keyframe.set_id(keyframes_++);
    keyframe.set_after_loss(std::exchange(has_jumped_, false));
    *keyframe.mutable_odom_from_body() = to_message(odom_from_body);
    *keyframe.mutable_rig() = to_message(calibration_.rectified);
    tick.write(kKeyframes, keyframe);
  }

  Ros2OdometryOptions options_;
  std::optional<PoseSigmas> sigmas_;
  std::optional<Pose> mounting_;
  std::optional<std::chrono::steady_clock::time_point> ready_at_;
  RecordingNotes notes_;
  Ros2Input input_;
  CameraInfos infos_;
  Calibration calibration_;
  std::deque<bags::OdometryMessage> waiting_;
  bags::OdometryMessage latest_;
  Pose start_from_odom_ = Pose::Identity();
  double speed_m_per_s_ = 0;
  // Since the latest keyframe:
  Pose keyframe_from_start_ = Pose::Identity();
  MotionVariances variances_ = MotionVariances::Zero();
  bool has_jumped_ = false;
  std::uint32_t keyframes_ = 0;
};

}  // namespace

NodeType ros2_odometry_source_node_type() {
  using N = Ros2OdometrySourceNode;
  using O = Ros2OdometryOptions;
  return with_options<N>(
      {.name = "ros2_odometry_source",
       .help = "Takes a robot's odometry and boxes from ROS 2, for mapping objects without images.",
       .kind = NodeKind::kLiveSource,
       .outputs = {N::kOdometry.spec(), N::kKeyframes.spec(), N::kInfo.spec(),
                   Ros2Input::kBoxes.spec(), Ros2Input::kHint.spec(),
                   Ros2Input::kOdomFromBody.spec()}},
      with_ros2_input(ParameterTable<O>())
          .add("calibration", &O::calibration, "a file, in place of the CameraInfo")
          .add("calibration_topic", &O::calibration_topic, "the CameraInfo, if several topics fit")
          .add("images", &O::images, kImagesHelp, {.choices = {"auto", "raw", "rectified"}})
          .add("mounting", &O::mounting,
               "the left camera in the body, 'x y z roll pitch yaw'; from /tf_static if not given")
          .add(
              "odometry_sigma", &O::odometry_sigma,
              "its noise after one metre, 'METRES RADIANS'; otherwise from its messages, or learnt")
          .add("keyframe_distance_m", &O::keyframe_distance_m, "travel between keyframes",
               {.min = 0, .unit = "m"})
          .add("keyframe_angle_rad", &O::keyframe_angle_rad, "turn between keyframes",
               {.min = 0, .unit = "rad"})
          .add("min_jump_m", &O::min_jump_m, "a shorter step is no jump", {.min = 0, .unit = "m"}));
}

}  // namespace cairn
