#include "nodes/outputs/pose_output_node.h"

#include <cerrno>
#include <fstream>
#include <system_error>

#include "nodes/io/atomic_file.h"
#include "nodes/io/trajectory_file.h"
#include "schemas/estimate.pb.h"
#include "schemas/features.pb.h"
#include "schemas/long_term_map.pb.h"

namespace cairn {
namespace {

struct PoseOutputOptions {
  std::filesystem::path path;
};

class PoseOutputNode : public Node {
 public:
  static constexpr Input<msg::Odometry> kOdometry{"odometry", "every frame's pose"};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "where the deployment starts"};
  static constexpr Input<msg::Estimate> kEstimate{"estimate", "corrects the odometry", true};

  explicit PoseOutputNode(const PoseOutputOptions& options) : path_(options.path) {
    prepare_output(path_);
  }

  void process(Tick& tick) override {
    if (const auto prior = tick.read(kPrior))
      map_from_odom_ = from_message(prior->map_from_start());
    if (const auto estimate = tick.read(kEstimate)) {
      map_from_odom_ = from_message(estimate->map_from_odom());
    }
    const auto odometry = tick.read(kOdometry);
    if (!odometry || odometry->state() != msg::Odometry::TRACKING) return;
    append(
        format_tum_line({tick.t_ns(), map_from_odom_ * from_message(odometry->odom_from_body())}));
  }

  void finish(Tick& /*tick*/) override { append(""); }

 private:
  void append(std::string_view text) {
    // Opened late, so that a run refused for bad input leaves the previous run's file alone.
    if (!file_.is_open()) file_.open(path_);
    if (file_ << text << std::flush) return;
    const int cause = errno;
    throw std::system_error(cause, std::generic_category(), "cannot write " + path_.string());
  }

  std::filesystem::path path_;
  std::ofstream file_;
  Pose map_from_odom_ = Pose::Identity();
};

}  // namespace

NodeType pose_output_node_type() {
  return with_options<PoseOutputNode>(
      {.name = "pose_output",
       .help = "Streams each frame's pose in the map, as it is known when the frame arrives.",
       .inputs = {PoseOutputNode::kOdometry.spec(), PoseOutputNode::kPrior.spec(),
                  PoseOutputNode::kEstimate.spec()}},
      ParameterTable<PoseOutputOptions>().add("path", &PoseOutputOptions::path,
                                              "the TUM file to write", {.required = true}));
}

}  // namespace cairn
