#pragma once

#include <deque>
#include "core/geometry/lens.h"
#include "engine/node.h"
#include "io/bags/camera_names.h"
#include "io/bags/frame_tree.h"
#include "io/bags/odometry_message.h"
#include "io/detections/detections_file.h"
#include "nodes/sources/ros2/subscriptions.h"
#include "schemas/detections.pb.h"
#include "schemas/features.pb.h"
#include "schemas/live_pose.pb.h"

namespace cairn {

struct Ros2InputOptions {
  std::string detections_topic;
  std::string odometry_topic;
  std::string hint_topic = "/initialpose";
  std::string base_frame = "base_link";
  std::string map_frame = "map";
  double silence_s = 5;
  std::filesystem::path detections;
};

/// What every ROS 2 source reads besides its main topic: the fixed frames, boxes, hints, and the
/// robot's own odometry.
class Ros2Input {
 public:
  static constexpr Output<msg::Detections> kBoxes{"boxes", "from ROS 2, with their images' times"};
  static constexpr Output<msg::PoseHint> kHint{"hint", "from ROS 2"};
  static constexpr Output<msg::Pose> kOdomFromBody{"odom_from_body",
                                                   "by the robot's own odometry, from ROS 2"};

  Ros2Input(Ros2InputOptions options, bool takes_boxes);
  Ros2Input(const Ros2Input&) = delete;
  Ros2Input& operator=(const Ros2Input&) = delete;

  /// Looks for the robot's odometry. `handler` gets each message, with its time.
  void read_odometry(std::function<void(const bags::OdometryMessage&)> handler = {});

  [[nodiscard]] Subscriptions& subscriptions() { return subscriptions_; }

  [[nodiscard]] const bags::FrameTree& frames() const { return frames_; }
  /// Whether /tf_static leads from the body to these frames, or has had its time to.
  bool has_waited_for(const std::vector<std::string>& frames);
  /// The camera in the body: as /tf_static says, or else level at the body's origin, with a
  /// warning.
  Pose mounting(const std::string& camera_frame);
  /// The cameras that boxes may belong to, and what to add to the boxes' stamps.
  void set_cameras(std::vector<bags::CameraName> cameras, std::int64_t time_shift_ns = 0);
  /// The name of the topic of boxes; empty until one is found.
  [[nodiscard]] std::string box_topic() const {
    return box_origins_.empty() ? "" : box_origins_[0].topic;
  }

  /// Writes what has come since the last tick, and what there is to say.
  void write(Tick& tick, const Calibration& calibration);
  void write_notes(Tick& tick);

 private:
  void take_boxes(const bags::Message& message, std::uint32_t origin);
  void take_hint(const bags::Message& message);
  void take_odometry(const bags::Message& message);
  [[nodiscard]] std::optional<Pose> odometry_at(std::int64_t t_ns) const;

  Ros2InputOptions options_;
  Subscriptions subscriptions_;
  bags::FrameTree frames_;
  std::optional<std::chrono::steady_clock::time_point> mounting_asked_at_;
  std::optional<std::vector<RecordedBox>> boxes_;
  std::vector<bags::CameraName> box_origins_;
  std::vector<bags::CameraName> cameras_;
  std::int64_t time_shift_ns_ = 0;
  std::optional<msg::PoseHint> hint_;
  std::deque<bags::OdometryMessage> odometry_;
  std::function<void(const bags::OdometryMessage&)> on_odometry_;
};

/// `Options` derives from `Ros2InputOptions`.
template <class Options>
ParameterTable<Options> with_ros2_input(ParameterTable<Options> table) {
  using O = Ros2InputOptions;
  return table
      .add("detections_topic", &O::detections_topic, "ROS 2: the boxes, if several topics fit")
      .add("detections", &O::detections, "ROS 2: a file of boxes, in whose favour no topic is read")
      .add("odometry_topic", &O::odometry_topic, "ROS 2: the robot's own odometry")
      .add("hint_topic", &O::hint_topic, "ROS 2: pose hints")
      .add("base_frame", &O::base_frame, "ROS 2: the body's frame")
      .add("map_frame", &O::map_frame, "ROS 2: the frame that hints must be in")
      .add("silence_s", &O::silence_s,
           "ROS 2: after which a topic is reported as missing or silent",
           {.min = 0.1, .max = 1e6, .unit = "s"});
}

}  // namespace cairn
