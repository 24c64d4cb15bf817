#include <spdlog/spdlog.h>

#include <utility>

#include "io/bags/bag_files.h"
#include "io/text/pose_text.h"
#include "nodes/node_types.h"
#include "nodes/sources/pacer.h"
#include "nodes/sources/recording_options.h"
#include "nodes/sources/recording_source.h"
#include "nodes/sources/recordings/stereo_video.h"
#include "nodes/sources/recordings/video_address.h"
#include "nodes/sources/ros2/ros2_camera.h"

namespace cairn {
namespace {

struct LiveSourceOptions : RecordingFixes, Ros2InputOptions {
  std::string input;
  std::string right;
  std::filesystem::path calibration;
  std::string mounting;
  std::string left_topic;
  std::string right_topic;
  double speed = 1;
  double retry_s = 1;
  bool sets_schedule = false;
};

/// Whether frames come at their own time, whether or not they are waited for.
bool keeps_own_time(const std::string& input, double speed) {
  const std::optional<VideoRequest> video = parse_video_address(input);
  return speed > 0 || input == bags::kRos2Input || (video && video->kind != VideoKind::kFile);
}

std::unique_ptr<Recording> open_live_input(const LiveSourceOptions& options) {
  RecordingRequest request{.input = options.input,
                           .calibration = options.calibration,
                           .body_from_left = given_mounting(options.mounting),
                           .keep_bad_times = keeps_own_time(options.input, options.speed),
                           .fixes = options,
                           .base_frame = options.base_frame};
  request.topics = {{"left", options.left_topic}, {"right", options.right_topic}};
  if (options.input == bags::kRos2Input) {
    if (!options.right.empty())
      throw InputError("--right is for a video; for ROS 2, give --right-topic");
    return std::make_unique<Ros2Camera>(request, options);
  }
  if (!options.odometry_topic.empty())
    throw InputError(
        "--odometry-topic is for --input ros2:, and the input is another; leave it out");
  if (options.right.empty() && bags::is_bag(request.input)) return open_recording(request);
  const std::optional<VideoRequest> left = parse_video_address(options.input);
  if (left && options.asks_for_depth())
    throw InputError("a video or a device gives no depths; take the camera through --input ros2:");
  if (options.right.empty()) {
    return left ? std::make_unique<StereoVideo>(std::vector{*left}, request)
                : open_recording(request);
  }
  const std::optional<VideoRequest> right = parse_video_address(options.right);
  if (!left || !right || (left->kind == VideoKind::kFile) != (right->kind == VideoKind::kFile)) {
    throw InputError(
        "--input and --right must be two video files, or two cameras or streams; "
        "check that both exist");
  }
  return std::make_unique<StereoVideo>(std::vector{*left, *right}, request);
}

class LiveSourceNode : public RecordingSource {
 public:
  explicit LiveSourceNode(const LiveSourceOptions& options)
      : RecordingSource(open_live_input(options), keeps_own_time(options.input, options.speed)),
        ros2_(dynamic_cast<Ros2Camera*>(&recording())),
        pacer_(options.speed),
        retry_(options.retry_s) {}

  std::optional<std::int64_t> advance() override {
    if (ros2_ != nullptr) ros2_->set_stop_token(stop_token());
    const std::optional<std::int64_t> t_ns = RecordingSource::advance();
    if (ros2_ != nullptr) return t_ns;
    auto* video = dynamic_cast<StereoVideo*>(&recording());
    if (video != nullptr && !video->is_file()) return t_ns ? t_ns : reconnect(*video);
    return t_ns && pacer_.wait_for(*t_ns, stop_token()) ? t_ns : std::nullopt;
  }

  void process(Tick& tick) override {
    if (reconnections_ > 0) tick.count("reconnections", std::exchange(reconnections_, 0));
    RecordingSource::process(tick);
    if (ros2_ != nullptr) ros2_->input().write(tick, ros2_->calibration());
  }

  void finish(Tick& tick) override {
    RecordingSource::finish(tick);
    if (ros2_ != nullptr) ros2_->input().write_notes(tick);
  }

 private:
  std::optional<std::int64_t> reconnect(StereoVideo& video) {
    spdlog::warn("lost {}; trying again every {:g} s", video.name(), retry_.count());
    while (sleep_unless_stopped(retry_, stop_token())) {
      video.reopen();
      const std::optional<std::int64_t> t_ns = video.advance();
      if (!t_ns) continue;
      spdlog::info("{} is back", video.name());
      ++reconnections_;
      return t_ns;
    }
    return std::nullopt;
  }

  Ros2Camera* ros2_;  ///< The recording, if it is one.
  Pacer pacer_;
  std::chrono::duration<double> retry_;
  int reconnections_ = 0;
};

void choose_schedule(const Parameters& values, NodeType& type) {
  if (std::get<bool>(values.at("sets_schedule")) &&
      keeps_own_time(std::get<std::string>(values.at("input")),
                     std::get<double>(values.at("speed"))))
    type.kind = NodeKind::kLiveSource;
}

}  // namespace

NodeType live_source_node_type() {
  using Options = LiveSourceOptions;
  return with_options<LiveSourceNode>(
      {.name = "live_source",
       .help = "Takes a stereo or RGB-D camera, a stream or ROS 2 topics, or plays a recording or "
               "video at "
               "its own rate.",
       .kind = NodeKind::kSource,
       .outputs = {RecordingSource::kFrames.spec(), RecordingSource::kInfo.spec(),
                   Ros2Input::kBoxes.spec(), Ros2Input::kHint.spec(),
                   Ros2Input::kOdomFromBody.spec(), RecordingSource::kImu.spec()},
       .ports = choose_schedule},
      with_ros2_input(with_recording_fixes(ParameterTable<Options>()))
          .add(
              "input", &Options::input,
              "a recording, video, device, URL or GStreamer pipeline, or ros2:", {.required = true})
          .add("right", &Options::right, "the right camera, unless both are side by side")
          .add("calibration", &Options::calibration, "needed unless a recording has its own")
          .add("left_topic", &Options::left_topic,
               "the left images of a bag or ROS 2, if several topics fit")
          .add("right_topic", &Options::right_topic, "the right ones, if several topics fit")
          .add(
              "mounting", &Options::mounting,
              "the left camera in the body, 'x y z roll pitch yaw'; else from /tf_static, or level")
          .add("speed", &Options::speed,
               "multiplies the rate of a recording or video file; 0 does not pace it",
               {.min = 0, .max = 1e6})
          .add("sets_schedule", &Options::sets_schedule,
               "make the run live if the input keeps its own time")
          .add("retry_s", &Options::retry_s, "between attempts to reach a lost camera or stream",
               {.min = 0.01, .max = 3600, .unit = "s"}));
}

}  // namespace cairn
