#include "engine/runtime/may_idle.h"
#include "io/text/atomic_file.h"
#include "io/text/last_pose_file.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "schemas/estimate.pb.h"

namespace cairn {
namespace {

struct LastPoseOptions {
  std::filesystem::path path;
  double interval_s = 1;
};

class LastPoseNode : public Node, public MayIdle {
 public:
  static constexpr Input<msg::LivePose> kPose{"pose", "every frame's", true};
  static constexpr Input<msg::Estimate> kEstimate{
      "estimate", "not read; it puts this node in the background, so no pose waits for the disk",
      true};

  explicit LastPoseNode(LastPoseOptions options) : options_(std::move(options)) {
    if (!options_.path.empty()) prepare_output(options_.path);
  }

  [[nodiscard]] bool is_idle() const override { return options_.path.empty(); }

  void process(Tick& tick) override {
    const auto pose = tick.read(kPose);
    // A lost frame's pose is a guess, and often just a lens that was covered as the robot stopped.
    if (!pose || pose->state() == msg::LivePose::LOST || pose->velocity_size() < 3) return;
    latest_ = {pose->placed() != msg::no, from_message(pose->map_from_body()),
               read_covariance(pose->covariance()),
               Eigen::Vector3d::Map(pose->velocity().data()).norm()};
    if (saved_ && 1e-9 * static_cast<double>(tick.t_ns() - saved_t_ns_) < options_.interval_s)
      return;
    save(tick);
  }

  void finish(Tick& tick) override { save(tick); }

 private:
  /// A robot that stands does not wear its flash memory out.
  static bool differ(const LastPose& a, const LastPose& b) {
    constexpr double kNotable = 0.05;  // In metres, radians and metres a second.
    const Pose motion = a.map_from_body.inverse() * b.map_from_body;
    return a.is_in_map != b.is_in_map || motion.translation().norm() > kNotable ||
           rotation_angle(motion) > kNotable ||
           std::abs(a.speed_m_per_s - b.speed_m_per_s) > kNotable;
  }

  void save(Tick& tick) {
    if (!latest_ || (saved_ && !differ(*saved_, *latest_))) return;
    saved_ = latest_;
    saved_t_ns_ = tick.t_ns();
    try {
      write_last_pose(options_.path, *latest_);
    } catch (const std::system_error& error) {
      if (!std::exchange(has_failed_, true))
        tick.warn(std::string(error.what()) + "; a restart will have an older pose");
    }
  }

  LastPoseOptions options_;
  std::optional<LastPose> latest_;
  std::optional<LastPose> saved_;
  std::int64_t saved_t_ns_ = 0;
  bool has_failed_ = false;
};

}  // namespace

NodeType last_pose_writer_node_type() {
  return with_options<LastPoseNode>(
      {.name = "last_pose_writer",
       .help = "Keeps the latest pose and its covariance in a file, for a restart.",
       .inputs = {LastPoseNode::kPose.spec(), LastPoseNode::kEstimate.spec()}},
      ParameterTable<LastPoseOptions>()
          .add("path", &LastPoseOptions::path, "the TOML file to write, if any")
          .add("interval_s", &LastPoseOptions::interval_s, "between saves, on the source's clock",
               {.min = 0, .max = 1e6, .unit = "s"}));
}

}  // namespace cairn
