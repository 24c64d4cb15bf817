#include <fmt/format.h>

#include <deque>

#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "nodes/outputs/trajectory_pieces.h"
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

class TrajectoryWriterNode : public Node {
 public:
  static constexpr Input<msg::Odometry> kOdometry{"odometry", "every frame's pose"};
  static constexpr Input<msg::KeyframePoses> kPoses{"keyframe_poses", "the refined keyframes",
                                                    true};

  explicit TrajectoryWriterNode(const TrajectoryWriterOptions& options) : pieces_(options.path) {}

  void process(Tick& tick) override {
    ++frames_;
    const auto odometry = tick.read(kOdometry);
    if (odometry && odometry->state() == msg::Odometry::TRACKING) {
      waiting_.push_back({tick.t_ns(), odometry->keyframe(),
                          from_message(odometry->keyframe_from_body()),
                          from_message(odometry->odom_from_body())});
    }
    if (const auto poses = tick.read(kPoses)) place_frames(*poses);
  }

  void finish(Tick& tick) override {
    if (const auto poses = tick.read(kPoses)) place_frames(*poses);
    if (tick.connected(kPoses.name) && !waiting_.empty()) {
      tick.warn(fmt::format("from keyframe {} on, the trajectory is unrefined odometry",
                            waiting_.front().keyframe));
    }
    // A frame whose keyframe has no pose keeps the correction of the frame before it.
    for (const TrackedFrame& frame : waiting_) place(frame);
    const TrajectoryPieces::Written written = pieces_.commit(main_piece_);
    tick.summarize(fmt::format("Trajectory: {} of {} frames tracked over {:.1f} m, in {}",
                               written.main.frames, frames_, written.main.length_m,
                               pieces_.path().string()));
    if (written.other_frames == 0) return;
    tick.count("unjoined_frames", static_cast<std::int64_t>(written.other_frames));
    tick.warn(fmt::format(
        "{} more frames were tracked, in {} that could not be joined to the trajectory; after a "
        "loss of tracking, go back to a place that was seen before. They are in {}",
        written.other_frames,
        written.other_pieces == 1 ? "a piece" : fmt::format("{} pieces", written.other_pieces),
        pieces_.table_path().string()));
  }

 private:
  /// Writes the frames of these keyframes, so that a long run need not hold them.
  void place_frames(const msg::KeyframePoses& poses) {
    if (poses.has_main_piece()) main_piece_ = poses.main_piece();
    for (; !waiting_.empty(); waiting_.pop_front()) {
      const TrackedFrame& frame = waiting_.front();
      const std::int64_t index = std::int64_t{frame.keyframe} - poses.first_keyframe();
      if (index >= poses.map_from_body_size()) break;
      if (index >= 0) {
        map_from_odom_ = from_message(poses.map_from_body(static_cast<int>(index))) *
                         frame.keyframe_from_body * frame.odom_from_body.inverse();
        const auto part = std::ranges::upper_bound(poses.parts(), frame.keyframe, {},
                                                   &msg::KeyframePoses::Part::end_keyframe);
        if (part != poses.parts().end()) piece_ = part->piece();
      }
      place(frame);
    }
  }

  void place(const TrackedFrame& frame) {
    pieces_.add(piece_, {frame.t_ns, map_from_odom_ * frame.odom_from_body});
  }

  TrajectoryPieces pieces_;
  std::deque<TrackedFrame> waiting_;
  Pose map_from_odom_ = Pose::Identity();
  int piece_ = 0;
  std::optional<int> main_piece_;
  std::size_t frames_ = 0;
};

}  // namespace

NodeType trajectory_writer_node_type() {
  return with_options<TrajectoryWriterNode>(
      {.name = "trajectory_writer",
       .help = "Writes the final pose of every tracked frame when the run ends. Frames that could "
               "not be joined go into a table beside it.",
       .inputs = {TrajectoryWriterNode::kOdometry.spec(), TrajectoryWriterNode::kPoses.spec()}},
      ParameterTable<TrajectoryWriterOptions>().add("path", &TrajectoryWriterOptions::path,
                                                    "the TUM file to write", {.required = true}));
}

}  // namespace cairn
