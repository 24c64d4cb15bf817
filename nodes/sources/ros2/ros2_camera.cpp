#include "nodes/sources/ros2/ros2_camera.h"

#include <fmt/format.h>
#include "io/bags/bag.h"
#include "io/bags/imu_message.h"
#include "io/bags/topic_choice.h"
#include "io/text/numbers.h"
#include "nodes/messages/image_file.h"
#include "nodes/sources/recordings/depth_check.h"
#include "nodes/sources/recordings/frame_times.h"
#include "nodes/sources/recordings/imu_input.h"
#include "nodes/sources/recordings/recording_calibration.h"
#include "nodes/sources/recordings/ros_image.h"

namespace cairn {
namespace {

/// image_transport offers every image again in other encodings, which cost its publisher time.
void drop_compressed_twins(bags::TopicList& list) {
  std::set<std::string> twins;
  for (const bags::Topic& raw : bags::topics_of_type(list, bags::kImageType)) {
    for (const char* ending : {"/compressed", "/compressedDepth", "/zstd"})
      twins.insert(raw.name + ending);
  }
  std::erase_if(list.topics, [&](const bags::Topic& topic) { return twins.contains(topic.name); });
}

/// For a calibration that was made for a level camera at the body's origin.
void remount(const Pose& body_from_left, Calibration& calibration) {
  const Pose change = body_from_left * level_body_from_camera().inverse();
  for (Lens& lens : calibration.lenses)
    lens.camera.body_from_camera = change * lens.camera.body_from_camera;
  for (Camera& camera : calibration.rectified)
    camera.body_from_camera = change * camera.body_from_camera;
}

}  // namespace

Ros2Camera::Ros2Camera(RecordingRequest request, const Ros2InputOptions& options)
    : request_(std::move(request)), input_(options, request_.fixes.detector.empty()) {
  check_no_rate(request_, "a ROS 2 topic");
  input_.subscriptions().look_for(std::bind_front(&Ros2Camera::subscribe, this),
                                  [](const bags::TopicList&) { return true; });
  if (request_.fixes.imu.empty()) {
    input_.subscriptions().look_for(
        std::bind_front(&Ros2Camera::subscribe_to_imu, this), [this](const bags::TopicList& list) {
          return !request_.fixes.imu_topic.empty() || !request_.fixes.imu_calibration.empty() ||
                 !bags::topics_of_type(list, bags::kImuType).empty();
        });
  }
  if (!options.odometry_topic.empty()) input_.read_odometry();
}

std::optional<std::int64_t> Ros2Camera::advance() {
  while (!stop_.stop_requested()) {
    if (may_calibrate() && take_pair()) {
      if (calibration_.rectified.empty()) calibrate();
      if (imu_frame_) mount_imu();
      return pair_.at(is_exchanged_ ? 1 : 0).t_ns;
    }
    input_.subscriptions().poll();
  }
  return std::nullopt;
}

void Ros2Camera::subscribe(bags::TopicList list) {
  const std::string& left = request_.topics["left"];
  const std::string& right = request_.topics["right"];
  if (left.empty() && right.empty() && request_.fixes.depth_topic.empty())
    drop_compressed_twins(list);
  has_depth_ = takes_depth(request_, list);
  topics_ = has_depth_ ? bags::choose_rgbd_topics(list, left, request_.fixes.depth_topic)
                       : bags::choose_stereo_topics(list, left, right);
  if (request_.calibration.empty() && has_depth_) {
    const std::optional<bags::Topic> info = bags::find_camera_info(list, topics_[0]);
    if (!info) {
      throw bags::TopicError(
          fmt::format("{} holds no CameraInfo beside {}; give a file with --calibration",
                      list.origin, topics_[0].name),
          "");
    }
    infos_.subscribe({*info}, input_.subscriptions());
  } else if (request_.calibration.empty()) {
    const std::optional<bags::Topic> of_left = bags::find_camera_info(list, topics_[0]);
    const std::optional<bags::Topic> of_right = bags::find_camera_info(list, topics_[1]);
    if (!of_left || !of_right || of_left->name == of_right->name) {
      throw bags::TopicError(
          fmt::format(
              "{} holds no CameraInfo beside each of {} and {}; give a file with --calibration",
              list.origin, topics_[0].name, topics_[1].name),
          "");
    }
    infos_.subscribe({*of_left, *of_right}, input_.subscriptions());
  }
  for (const int camera : {0, 1}) {
    input_.subscriptions().add(
        topics_.at(camera), Subscriptions::Flow::kSteady,
        [this, camera](const bags::Message& message) { take_image(message, camera); });
  }
}

void Ros2Camera::subscribe_to_imu(const bags::TopicList& list) {
  const std::optional<bags::Topic> topic = bags::choose_imu_topic(list, request_.fixes.imu_topic);
  if (!topic)
    throw bags::TopicError(list.origin + " holds no IMU; start its driver, or give --imu none", "");
  imu_topic_ = topic->name;
  input_.subscriptions().add(*topic, Subscriptions::Flow::kSteady,
                             [this](const bags::Message& message) {
                               bags::ImuMessage sample = bags::parse_imu(message);
                               imu().add(sample.sample);
                               if (!has_tried_imu_) imu_frame_ = std::move(sample.frame);
                             });
}

void Ros2Camera::mount_imu() {
  has_tried_imu_ = true;
  ImuInput(request_, imu(), notes())
      .mount_topic(imu_topic_, calibration_,
                   camera_from_imu(input_.frames(), frames_.at(is_exchanged_ ? 1 : 0),
                                   std::exchange(imu_frame_, std::nullopt).value_or("")));
}

void Ros2Camera::read_depth(msg::RecordedFrame& frame) {
  if (!has_depth_) return;
  *frame.mutable_depth() = std::move(pair_[1].image);
  frame.set_depth_units_per_m(1);
}

void Ros2Camera::take_image(const bags::Message& message, int camera) {
  constexpr std::size_t kMaxWaiting = 8;
  const bool is_depth = has_depth_ && camera == 1;
  StampedImage stamped{
      bags::stamp_ns(message),
      is_depth ? depth_of_message(message.topic, message.data, request_.fixes.depth_scale)
               : image_of_message(message.topic, message.data, !request_.fixes.detector.empty())};
  stamped.image.set_origin(
      fmt::format("{} at {} s", message.topic.name, format_seconds(stamped.t_ns)));
  if (calibration_.rectified.empty()) {
    if (!is_depth) pixels_of(stamped.image);  // The first pair must be readable.
    frames_.at(camera) =
        bags::Wire(message.data, message.topic.encoding).header_with_frame().second;
  }
  std::deque<StampedImage>& waiting = waiting_.at(camera);
  if (waiting.size() == kMaxWaiting) waiting.pop_front();
  waiting.push_back(std::move(stamped));
}

bool Ros2Camera::may_calibrate() {
  if (!calibration_.rectified.empty()) return true;
  if (waiting_[0].empty() || waiting_[1].empty() ||
      (request_.calibration.empty() && !infos_.is_complete()))
    return false;
  for (const int camera : {0, 1}) {
    if (frames_.at(camera).empty()) frames_.at(camera) = infos_.frame(camera);
  }
  return input_.has_waited_for({frames_.begin(), frames_.end()});
}

void Ros2Camera::calibrate() {
  const RecordingRequest of_cameras = has_depth_ ? for_colour_camera(request_) : request_;
  ImagePair first{pixels_of(pair_[0].image), has_depth_ ? GreyImage() : pixels_of(pair_[1].image)};
  if (has_depth_) {
    check_registered(request_, {topics_[0].name, frames_[0]}, {topics_[1].name, frames_[1]},
                     notes());
    check_first_depths(depths_of(view_of(pair_[1].image)), first[0], topics_[1].name, notes());
  }
  if (request_.fixes.swap_sides) std::swap(first[0], first[1]);
  const auto calibration_for = [&](const ImageReading& reading) {
    CalibrationRequest wanted =
        calibration_request(of_cameras, reading, first[0].width, first[0].height);
    wanted.topics = {topics_[0].name};
    if (!has_depth_) wanted.topics.push_back(topics_[1].name);
    return request_.calibration.empty() ? infos_.calibration(input_.frames(), wanted)
                                        : read_checked_calibration(of_cameras, wanted);
  };
  const SettledReading settled = settle_reading(
      {calibration_for, topics_[0].name,
       [&](std::size_t frame) { return frame == 0 ? std::optional(first) : std::nullopt; }},
      request_.fixes, notes());
  calibration_ = settled.calibration;
  if (!request_.body_from_left)
    remount(input_.mounting(frames_.at(settled.reading.is_reversed ? 1 : 0)), calibration_);
  is_exchanged_ = request_.fixes.swap_sides || settled.needs_exchange(request_.fixes);
  std::vector<bags::CameraName> names{{topics_[0].name, frames_[0]}, {topics_[1].name, frames_[1]}};
  if (is_exchanged_) std::ranges::reverse(names);
  if (has_depth_) names.pop_back();
  input_.set_cameras(std::move(names));
  if (!request_.fixes.imu.empty()) ImuInput(request_, imu(), notes()).read_file(calibration_);
}

bool Ros2Camera::take_pair() {
  constexpr int kManyUnpaired = 20;
  const std::int64_t max_skew_ns = has_depth_ ? kMaxDepthSkewNs : kMaxSkewNs;
  while (!waiting_[0].empty() && !waiting_[1].empty()) {
    const std::int64_t skew_ns = waiting_[1].front().t_ns - waiting_[0].front().t_ns;
    if (std::abs(skew_ns) <= max_skew_ns) {
      for (const int camera : {0, 1}) {
        pair_.at(camera) = std::move(waiting_.at(camera).front());
        waiting_.at(camera).pop_front();
      }
      unpaired_in_a_row_ = 0;
      return true;
    }
    waiting_.at(skew_ns > 0 ? 0 : 1).pop_front();
    count("unpaired_images");
    if (++unpaired_in_a_row_ != kManyUnpaired) continue;
    input_.subscriptions().warn(fmt::format(
        "the stamps on {} and {} are never within {} ms of each other; synchronise the cameras",
        topics_[0].name, topics_[1].name, max_skew_ns / 1'000'000));
  }
  return false;
}

}  // namespace cairn
