#include <deque>
#include "engine/runtime/may_idle.h"
#include "io/bags/topic_choice.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "nodes/outputs/ros2/placed_topic.h"
#include "nodes/outputs/ros2/ros2_output.h"
#include "schemas/live_pose.pb.h"

namespace cairn {
namespace {

struct Ros2PoseOptions : Ros2OutputOptions {
  std::string odom_frame = "odom";
  std::string base_frame = "base_link";
  bool publishes_odom_frame = true;
  std::string odometry_topic;
  double stale_s = 2;
};

class Ros2PoseNode : public Node, public MayIdle {
 public:
  static constexpr Input<msg::LivePose> kPose{"pose", "every frame's", true};
  static constexpr Input<msg::Pose> kOdomFromBody{"odom_from_body", "by the robot's own odometry",
                                                  true};

  explicit Ros2PoseNode(Ros2PoseOptions options) : options_(std::move(options)) {
    if (options_.is_on()) topics_ = std::make_unique<Topics>(options_.prefix, options_.stale_s);
  }

  [[nodiscard]] bool is_idle() const override { return !topics_; }

  void process(Tick& tick) override {
    const auto live = tick.read(kPose);
    if (!live) return;
    const Pose map_from_body = from_message(live->map_from_body());
    topics_->pose.publish(bags::CdrWriter()
                              .header(tick.t_ns(), options_.map_frame)
                              .pose(map_from_body)
                              .doubles(live->covariance()),
                          tick);
    publish_transforms(*live, tick);
    publish_odometry(*live, tick);
    topics_->placed.set(live->placed(), tick);
    if (live->placed() != msg::no) extend_path(*live, tick);
  }

 private:
  struct Topics {
    Topics(const std::string& prefix, double stale_s)
        : pose(prefix + "/pose", bags::kPoseType),
          odometry(prefix + "/odom", bags::kOdometryType),
          placed(prefix + "/placed", std::chrono::duration<double>(stale_s)),
          path(prefix + "/path", "nav_msgs/Path", {.is_durable = true, .depth = 1}) {}

    Ros2Publisher pose;
    Ros2Publisher odometry;
    PlacedTopic placed;
    Ros2Publisher path;
    Ros2Publisher transforms{"/tf", bags::kTransformsType, {.depth = 100}};
  };

  [[nodiscard]] bool owns_odom_frame() const {
    return options_.publishes_odom_frame && options_.odometry_topic.empty();
  }

  /// A transform has no covariance, so the map's is withheld while the robot may be anywhere.
  void publish_transforms(const msg::LivePose& live, Tick& tick) {
    const auto odometry =
        owns_odom_frame() ? std::optional(live.odom_from_body()) : tick.read(kOdomFromBody);
    if (!odometry) return;
    const Pose odom_from_body = from_message(*odometry);
    const bool has_map = live.placed() != msg::no;
    if (!has_map && !owns_odom_frame()) return;
    bags::CdrWriter message;
    message.count(has_map && owns_odom_frame() ? 2 : 1);
    if (has_map) {
      message.header(tick.t_ns(), options_.map_frame)
          .text(options_.odom_frame)
          .pose(from_message(live.map_from_body()) * odom_from_body.inverse());
    }
    if (owns_odom_frame())
      message.header(tick.t_ns(), options_.odom_frame)
          .text(options_.base_frame)
          .pose(odom_from_body);
    topics_->transforms.publish(message, tick);
  }

  /// The pose's covariance is left at zero, for unknown: odometry drifts without bound.
  void publish_odometry(const msg::LivePose& live, Tick& tick) {
    bags::CdrWriter message;
    message.header(tick.t_ns(), (owns_odom_frame() ? "" : "cairn_") + options_.odom_frame)
        .text(options_.base_frame)
        .pose(from_message(live.odom_from_body()))
        .doubles(std::array<double, 36>{})
        .doubles(live.velocity())
        .doubles(live.velocity_covariance());
    topics_->odometry.publish(message, tick);
  }

  /// The path is kept as odometry, so that it hangs together however the robot is corrected.
  void extend_path(const msg::LivePose& live, Tick& tick) {
    constexpr double kStepM = 0.2;
    constexpr std::size_t kMaxPoses = 500;
    constexpr std::int64_t kIntervalNs = 1'000'000'000;
    const Pose odom_from_body = from_message(live.odom_from_body());
    if (path_.empty() ||
        (odom_from_body.translation() - path_.back().second.translation()).norm() > kStepM)
      path_.emplace_back(tick.t_ns(), odom_from_body);
    if (path_.size() > kMaxPoses) path_.pop_front();
    if (path_t_ns_ && tick.t_ns() - *path_t_ns_ < kIntervalNs) return;
    path_t_ns_ = tick.t_ns();
    const Pose map_from_odom = from_message(live.map_from_odom());
    bags::CdrWriter message;
    message.header(tick.t_ns(), options_.map_frame).count(path_.size());
    for (const auto& [t_ns, pose] : path_)
      message.header(t_ns, options_.map_frame).pose(map_from_odom * pose);
    topics_->path.publish(message, tick);
  }

  Ros2PoseOptions options_;
  std::unique_ptr<Topics> topics_;
  std::deque<std::pair<std::int64_t, Pose>> path_;
  std::optional<std::int64_t> path_t_ns_;
};

}  // namespace

NodeType ros2_pose_node_type() {
  using O = Ros2PoseOptions;
  return with_options<Ros2PoseNode>(
      {.name = "ros2_pose",
       .help = "Publishes the pose, the odometry, /tf and the path to ROS 2.",
       .inputs = {Ros2PoseNode::kPose.spec(), Ros2PoseNode::kOdomFromBody.spec()}},
      ros2_output_parameters<O>()
          .add("odom_frame", &O::odom_frame, "the odometry's frame")
          .add("base_frame", &O::base_frame, "the body's frame")
          .add("publishes_odom_frame", &O::publishes_odom_frame,
               "whether /tf gets the body in that frame, or only that frame in the map")
          .add("odometry_topic", &O::odometry_topic,
               "the robot's own odometry; if there is one, it owns that frame")
          .add("stale_s", &O::stale_s, "without a pose, after which the robot counts as not placed",
               {.min = 0.01, .max = 1e6, .unit = "s"}));
}

}  // namespace cairn
