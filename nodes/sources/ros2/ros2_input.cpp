#include "nodes/sources/ros2/ros2_input.h"

#include <fmt/format.h>
#include "io/bags/bag_measurements.h"
#include "io/bags/odometry_frame.h"
#include "io/bags/topic_choice.h"
#include "io/text/text_file.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/messages/late_boxes.h"

namespace cairn {
namespace {

using Flow = Subscriptions::Flow;

constexpr const char* kStaticFrames = "/tf_static";

bool never(const bags::TopicList& /*list*/) {
  return false;
}

bags::Topic named_topic(const bags::TopicList& list, std::string_view type,
                        const std::string& name) {
  return bags::choose_topic(list, bags::topics_of_type(list, type), name, type, "its name");
}

}  // namespace

Ros2Input::Ros2Input(Ros2InputOptions options, bool takes_boxes)
    : options_(std::move(options)), subscriptions_(options_.silence_s) {
  subscriptions_.look_for(
      [this](const bags::TopicList& list) {
        subscriptions_.add(named_topic(list, bags::kTransformsType, kStaticFrames), Flow::kOnce,
                           [this](const bags::Message& message) {
                             frames_.add(bags::Wire(message.data, bags::Encoding::kCdr));
                           });
      },
      never);
  // A tool that gives a hint may live for a moment only, so the reader must be there before it.
  if (const std::string& name = options_.hint_topic; !name.empty()) {
    subscriptions_.add(
        bags::make_topic(name.starts_with('/') ? name : "/" + name, bags::kPoseType, "cdr"),
        Flow::kOccasional, std::bind_front(&Ros2Input::take_hint, this));
  }
  if (!takes_boxes || !options_.detections.empty()) return;
  subscriptions_.look_for(
      [this](const bags::TopicList& list) {
        for (const bags::Topic& chosen : bags::choose_box_topics(list, options_.detections_topic)) {
          subscriptions_.add(chosen, Flow::kSteady,
                             [this, origin = static_cast<std::uint32_t>(box_origins_.size())](
                                 const bags::Message& message) { take_boxes(message, origin); });
          box_origins_.push_back({chosen.name});
        }
      },
      [](const bags::TopicList&) { return true; });
}

void Ros2Input::read_odometry(std::function<void(const bags::OdometryMessage&)> handler) {
  on_odometry_ = std::move(handler);
  subscriptions_.look_for(
      [this](const bags::TopicList& list) {
        subscriptions_.add(
            bags::choose_topic(list, bags::topics_of_type(list, bags::kOdometryType),
                               options_.odometry_topic, "Odometry", "--odometry-topic"),
            Flow::kSteady, std::bind_front(&Ros2Input::take_odometry, this));
      },
      [](const bags::TopicList&) { return true; });
}

bool Ros2Input::has_waited_for(const std::vector<std::string>& frames) {
  constexpr std::chrono::seconds kPatience{1};
  const auto is_known = [&](const std::string& frame) {
    return frames_.a_from_b(options_.base_frame, frame).has_value();
  };
  const auto now = std::chrono::steady_clock::now();
  if (!mounting_asked_at_) mounting_asked_at_ = now;
  return std::ranges::all_of(frames, is_known) || !subscriptions_.has(kStaticFrames) ||
         now - *mounting_asked_at_ >= kPatience;
}

void Ros2Input::set_cameras(std::vector<bags::CameraName> cameras, std::int64_t time_shift_ns) {
  cameras_ = std::move(cameras);
  time_shift_ns_ = time_shift_ns;
}

Pose Ros2Input::mounting(const std::string& camera_frame) {
  if (const auto pose = frames_.body_from_camera(options_.base_frame, camera_frame)) return *pose;
  subscriptions_.warn(
      fmt::format("{} does not lead from {} to {}, so the camera is taken to look level from the "
                  "body's origin; check --base-frame, or give --mounting",
                  kStaticFrames, excerpt(options_.base_frame), excerpt(camera_frame)));
  return level_body_from_camera();
}

void Ros2Input::write(Tick& tick, const Calibration& calibration) {
  if (auto boxes = std::exchange(boxes_, std::nullopt)) {
    const std::vector<std::uint32_t> cameras =
        cameras_of_boxes(box_origins_, cameras_, cameras_.size());
    for (RecordedBox& box : *boxes) {
      box.camera = cameras.at(box.camera);
      box.t_ns += time_shift_ns_;
    }
    msg::Detections detections;
    add_late_boxes(*boxes, calibration, detections);
    tick.write(kBoxes, detections);
  }
  if (const auto hint = std::exchange(hint_, std::nullopt)) tick.write(kHint, *hint);
  if (const auto pose = odometry_at(tick.t_ns())) tick.write(kOdomFromBody, to_message(*pose));
  write_notes(tick);
}

void Ros2Input::write_notes(Tick& tick) {
  const RecordingNotes notes = subscriptions_.take_notes();
  for (const std::string& line : notes.logged) tick.summarize("warning: " + line);
  for (const auto& [counter, amount] : notes.counters) tick.count(counter, amount);
}

void Ros2Input::take_boxes(const bags::Message& message, std::uint32_t origin) {
  constexpr std::ptrdiff_t kMaxWaiting = 2000;  // While no frames come.
  std::vector<RecordedBox>& boxes = boxes_ ? *boxes_ : boxes_.emplace();
  box_origins_.at(origin).frame = bags::add_boxes(message, origin, boxes);
  if (std::ssize(boxes) > kMaxWaiting) boxes.erase(boxes.begin(), boxes.end() - kMaxWaiting);
}

void Ros2Input::take_hint(const bags::Message& message) {
  const bags::Wire wire(message.data, bags::Encoding::kCdr);
  const std::string_view frame = bags::Wire(wire).header_with_frame().second;
  if (!frame.empty() && frame != options_.map_frame) {
    throw std::runtime_error(
        fmt::format("it is in the frame {}; give it in {}, as RViz does if that is its fixed frame",
                    excerpt(frame), excerpt(options_.map_frame)));
  }
  const bags::OdometryMessage pose = bags::parse_pose_with_covariance(wire);
  msg::PoseHint& hint = hint_.emplace();
  *hint.mutable_map_from_body() = to_message(pose.pose);
  hint.set_sigma_rad(std::sqrt(pose.pose_covariance.diagonal().head<3>().maxCoeff()));
  hint.set_sigma_m(std::sqrt(pose.pose_covariance.diagonal().tail<3>().maxCoeff()));
}

void Ros2Input::take_odometry(const bags::Message& message) {
  constexpr std::size_t kRemembered = 200;
  bags::OdometryMessage odometry =
      bags::parse_odometry(bags::Wire(message.data, bags::Encoding::kCdr));
  odometry.t_ns = bags::stamp_ns(message);
  const Pose child_from_body =
      frames_.a_from_b(odometry.frame, options_.base_frame)
          .value_or(bags::is_optical_frame(odometry.frame) ? level_body_from_camera().inverse()
                                                           : Pose::Identity());
  odometry.pose = odometry.pose * child_from_body;
  odometry.velocity_variances = bags::along_body(odometry.velocity_variances, child_from_body);
  if (!odometry_.empty() && odometry.t_ns <= odometry_.back().t_ns) odometry_.clear();
  if (odometry_.size() == kRemembered) odometry_.pop_front();
  odometry_.push_back(odometry);
  if (on_odometry_) on_odometry_(odometry);
}

/// The odometry of an image's instant may be a little behind the image.
std::optional<Pose> Ros2Input::odometry_at(std::int64_t t_ns) const {
  constexpr std::int64_t kLongestGuessNs = 200'000'000;
  if (odometry_.empty() || t_ns > odometry_.back().t_ns + kLongestGuessNs ||
      t_ns < odometry_.front().t_ns)
    return std::nullopt;
  if (odometry_.size() == 1) return odometry_[0].pose;
  const auto after = std::ranges::lower_bound(odometry_.begin() + 1, odometry_.end() - 1, t_ns, {},
                                              &bags::OdometryMessage::t_ns);
  const bags::OdometryMessage& before = *std::prev(after);
  return interpolate(
      before.pose, after->pose,
      static_cast<double>(t_ns - before.t_ns) / static_cast<double>(after->t_ns - before.t_ns));
}

}  // namespace cairn
