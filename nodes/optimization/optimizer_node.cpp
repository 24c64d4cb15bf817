#include "nodes/optimization/optimizer_node.h"

#include <fmt/format.h>

#include "nodes/model/graph_messages.h"
#include "nodes/model/map_messages.h"
#include "nodes/optimization/optimizer_messages.h"
#include "nodes/optimization/optimizer_parameters.h"

namespace cairn {
namespace {

class OptimizerNode : public Node {
 public:
  static constexpr Input<msg::AdmittedFeatures> kFeatures{"features", "Keyframes, filtered"};
  static constexpr Input<msg::ObjectObservations> kObjects{"objects", "Associated boxes", true};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "Classes, earlier map and start pose"};
  static constexpr Output<msg::Estimate> kEstimate{"estimate", "After each adjustment"};
  static constexpr Output<msg::KeyframePoses> kPoses{"keyframe_poses",
                                                     "When an epoch or the run ends"};
  static constexpr Output<msg::FactorGraph> kGraph{"graph", "Then, and at checkpoints"};

  explicit OptimizerNode(const OptimizerOptions& options) : options_(options) {}

  void process(Tick& tick) override {
    if (const auto prior = tick.read(kPrior)) prior_ = from_message(*prior);
    const auto features = tick.read(kFeatures);
    if (!features) return;
    if (!epochs_)
      epochs_.emplace(options_, std::move(prior_), from_message(features->keyframe().rig()));
    Epochs& epochs = *epochs_;
    if (std::cmp_not_equal(features->keyframe().id(), epochs.keyframe_count())) {
      throw std::runtime_error("keyframes must be numbered 0, 1, 2, ... without gaps");
    }
    KeyframeInput input = keyframe_input(*features);
    if (const auto objects = tick.read(kObjects)) input.objects = object_input(*objects);
    if (epochs.add_keyframe(std::move(input))) {
      tick.count("outliers_removed", epochs.current().latest_outliers());
      tick.write(kEstimate, estimate_message(epochs));
    }
    if (epochs.is_full()) {
      end_epoch(epochs, tick);
    } else if (checkpoint_is_due(tick.t_ns())) {
      tick.count("checkpoints", 1);
      tick.write(kGraph, to_message(epochs.current().graph(), {}));
    }
  }

  void finish(Tick& tick) override {
    if (!epochs_) {
      tick.write(kPoses, msg::KeyframePoses());
      tick.write(kGraph, msg::FactorGraph());
      return;
    }
    Epochs& epochs = *epochs_;
    if (const auto objects = tick.read(kObjects)) epochs.add_objects(object_input(*objects));
    const std::vector<int> features = refine(epochs, tick);
    tick.write(kGraph, to_message(epochs.current().graph(), features));
    if (const auto lens = epochs.current().lens_correction()) {
      tick.summarize(
          fmt::format("Calibration: corrected the focal length by {:+.2f}% and k1 by {:+.4f}.",
                      100 * lens->focal_share, -lens->radial));
    }
  }

 private:
  static std::vector<int> refine(Epochs& epochs, Tick& tick) {
    std::vector<int> features = epochs.current().refine();
    tick.count("objects_merged", std::ssize(epochs.current().merges()));
    tick.count("moving_objects_removed", epochs.current().moving_objects());
    tick.write(kPoses, poses_message(epochs));
    return features;
  }

  static void end_epoch(Epochs& epochs, Tick& tick) {
    refine(epochs, tick);
    msg::FactorGraph graph = to_message(epochs.current().graph(), {});
    graph.set_ends_epoch(true);
    tick.write(kGraph, graph);
    tick.count("epochs_summarized", 1);
    epochs.start_next();
  }

  bool checkpoint_is_due(std::int64_t t_ns) {
    if (!checkpoint_t_ns_) checkpoint_t_ns_ = t_ns;
    const double elapsed_s = 1e-9 * static_cast<double>(t_ns - *checkpoint_t_ns_);
    if (options_.checkpoint_interval_s <= 0 || elapsed_s < options_.checkpoint_interval_s)
      return false;
    checkpoint_t_ns_ = t_ns;
    return true;
  }

  OptimizerOptions options_;
  SitePrior prior_;
  std::optional<Epochs> epochs_;
  std::optional<std::int64_t> checkpoint_t_ns_;
};

}  // namespace

NodeType optimizer_node_type() {
  using N = OptimizerNode;
  return with_options<N>(
      {.name = "optimizer",
       .help = "Estimates poses, features and objects by local and global adjustment.",
       .inputs = {N::kFeatures.spec(), N::kObjects.spec(), N::kPrior.spec()},
       .outputs = {N::kEstimate.spec(), N::kPoses.spec(), N::kGraph.spec()}},
      optimizer_parameters());
}

}  // namespace cairn
