#include "nodes/outputs/trajectory_writer_node.h"

#include <fmt/format.h>

#include <utility>

#include "nodes/io/atomic_file.h"
#include "nodes/io/trajectory_file.h"
#include "schemas/estimate.pb.h"
#include "schemas/features.pb.h"

namespace cairn {
namespace {

struct TrajectoryWriterOptions {
  std::filesystem::path path;
};

struct TrackedFrame {
  std::int64_t t_ns = 0;
  std::uint32_t keyframe = 0;
  Pose keyframe_from_body;
  Pose odom_from_body;
};

/// A frame whose keyframe has no pose keeps the correction of the frame before it.
Trajectory place_frames(const std::vector<TrackedFrame>& frames, const msg::KeyframePoses& poses) {
  Trajectory trajectory;
  Pose map_from_odom = Pose::Identity();
  for (const TrackedFrame& frame : frames) {
    if (std::cmp_less(frame.keyframe, poses.map_from_body_size())) {
      map_from_odom = from_message(poses.map_from_body(static_cast<int>(frame.keyframe))) *
                      frame.keyframe_from_body * frame.odom_from_body.inverse();
    }
    trajectory.push_back({frame.t_ns, map_from_odom * frame.odom_from_body});
  }
  return trajectory;
}

double travelled_m(const Trajectory& trajectory) {
  double distance_m = 0;
  for (std::size_t i = 1; i < trajectory.size(); ++i) {
    distance_m += (trajectory[i].pose.translation() - trajectory[i - 1].pose.translation()).norm();
  }
  return distance_m;
}

class TrajectoryWriterNode : public Node {
 public:
  static constexpr Input<msg::Odometry> kOdometry{"odometry", "every frame's pose"};
  static constexpr Input<msg::KeyframePoses> kPoses{"keyframe_poses", "the refined keyframes",
                                                    true};

  explicit TrajectoryWriterNode(const TrajectoryWriterOptions& options) : path_(options.path) {
    prepare_output(path_);
  }

  void process(Tick& tick) override {
    ++frames_;
    if (auto poses = tick.read(kPoses)) poses_ = std::move(*poses);
    const auto odometry = tick.read(kOdometry);
    if (!odometry || odometry->state() != msg::Odometry::TRACKING) return;
    tracked_.push_back({tick.t_ns(), odometry->keyframe(),
                        from_message(odometry->keyframe_from_body()),
                        from_message(odometry->odom_from_body())});
  }

  void finish(Tick& tick) override {
    if (auto poses = tick.read(kPoses)) poses_ = std::move(*poses);
    if (tick.connected(kPoses.name) && !tracked_.empty() &&
        std::cmp_greater_equal(tracked_.back().keyframe, poses_.map_from_body_size())) {
      tick.warn(fmt::format("from keyframe {} on, the trajectory is unrefined odometry",
                            poses_.map_from_body_size()));
    }
    const Trajectory trajectory = place_frames(tracked_, poses_);
    write_trajectory(path_, trajectory);
    tick.summarize(fmt::format("Trajectory: {} of {} frames tracked over {:.1f} m, in {}",
                               trajectory.size(), frames_, travelled_m(trajectory),
                               path_.string()));
  }

 private:
  std::filesystem::path path_;
  std::size_t frames_ = 0;
  std::vector<TrackedFrame> tracked_;
  msg::KeyframePoses poses_;
};

}  // namespace

NodeType trajectory_writer_node_type() {
  return with_options<TrajectoryWriterNode>(
      {.name = "trajectory_writer",
       .help = "Writes the final pose of every tracked frame when the run ends.",
       .inputs = {TrajectoryWriterNode::kOdometry.spec(), TrajectoryWriterNode::kPoses.spec()}},
      ParameterTable<TrajectoryWriterOptions>().add("path", &TrajectoryWriterOptions::path,
                                                    "the TUM file to write", {.required = true}));
}

}  // namespace cairn
