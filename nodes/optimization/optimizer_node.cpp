#include <fmt/format.h>

#include <numbers>
#include "nodes/messages/graph_messages.h"
#include "nodes/messages/map_messages.h"
#include "nodes/node_types.h"
#include "nodes/optimization/optimizer_messages.h"
#include "nodes/optimization/optimizer_parameters.h"
#include "nodes/optimization/pending_hint.h"
#include "nodes/optimization/place_summary.h"

namespace cairn {
namespace {

class OptimizerNode : public Node {
 public:
  static constexpr Input<msg::AdmittedFeatures> kFeatures{"features", "Keyframes, filtered"};
  static constexpr Input<msg::ObjectObservations> kObjects{"objects", "Tracks of boxes", true};
  static constexpr Input<msg::SitePrior> kPrior{"prior", "Classes, earlier map and start pose"};
  static constexpr Input<msg::PoseHint> kHint{"hint", "Where someone says the robot is", true};
  static constexpr Input<msg::Odometry> kOdometry{"odometry", "Ties a hint to a keyframe", true};
  static constexpr Output<msg::Estimate> kEstimate{"estimate", "After each adjustment"};
  static constexpr Output<msg::KeyframePoses> kPoses{"keyframe_poses",
                                                     "When an epoch or the run ends"};
  static constexpr Output<msg::FactorGraph> kGraph{"graph", "Then, and at checkpoints"};

  explicit OptimizerNode(const OptimizerOptions& options) : options_(options) {}

  void process(Tick& tick) override {
    if (const auto prior = tick.read(kPrior)) {
      prior_ = from_message(*prior);
      map_from_anchor_ = prior_.map.map_from_anchor;
    }
    hint_.follow(tick.t_ns(), tick.read(kOdometry));
    if (const auto hint = tick.read(kHint)) hint_.give(pose_hint(*hint, map_from_anchor_));
    const auto features = tick.read(kFeatures);
    bool has_news = features && add_keyframe(*features, tick);
    if (!epochs_) return;
    Epochs& epochs = *epochs_;
    if (const auto hint = hint_.take()) has_news |= take_hint(epochs.current(), *hint, tick);
    if (has_news) tick.write(kEstimate, estimate_message(epochs, map_from_anchor_));
    if (features) save_if_due(epochs, tick);
  }

  void finish(Tick& tick) override {
    if (!epochs_) {
      tick.write(kPoses, msg::KeyframePoses());
      tick.write(kGraph, msg::FactorGraph());
      return;
    }
    Epochs& epochs = *epochs_;
    if (const auto objects = tick.read(kObjects))
      epochs.add_objects(object_input(*objects, map_from_anchor_));
    const std::vector<int> features = refine(epochs, true, tick);
    tick.write(kGraph, graph_message(epochs, features));
    const msg::KeyframePoses before_guesses = poses_message(epochs, map_from_anchor_);
    epochs.current().guess_unconfirmed_poses();
    msg::KeyframePoses poses = poses_message(epochs, map_from_anchor_);
    *poses.mutable_unconfirmed() = before_guesses.unconfirmed();
    write_poses(epochs, poses, tick);
    summarize_level(epochs.current(), tick);
    places_.summarize(epochs.current().belief(), tick);
    if (const auto lens = epochs.current().lens_correction()) {
      tick.summarize(
          fmt::format("Calibration: corrected the focal length by {:+.2f}% and k1 by {:+.4f}.",
                      100 * lens->focal_share, -lens->radial));
    }
  }

 private:
  /// This and `take_hint` return whether there is a new estimate.
  bool add_keyframe(const msg::AdmittedFeatures& features, Tick& tick) {
    if (!epochs_)
      epochs_.emplace(options_, std::move(prior_), from_message(features.keyframe().rig()));
    Epochs& epochs = *epochs_;
    if (std::cmp_not_equal(features.keyframe().id(), epochs.keyframe_count())) {
      throw std::runtime_error("keyframes must be numbered 0, 1, 2, ... without gaps");
    }
    KeyframeInput input = keyframe_input(features);
    input.t_ns = tick.t_ns();
    has_depth_sensor_ = input.source == OdometrySource::kDepthCamera;
    if (const auto objects = tick.read(kObjects))
      input.objects = object_input(*objects, map_from_anchor_);
    if (!epochs.add_keyframe(std::move(input), tick.sequence())) return false;
    tick.count("outliers_removed", epochs.current().latest_outliers());
    return true;
  }

  void save_if_due(Epochs& epochs, Tick& tick) {
    if (epochs.is_full()) {
      end_epoch(epochs, tick);
    } else if (checkpoint_is_due(tick.t_ns())) {
      tick.count("checkpoints", 1);
      epochs.current().note_frame_errors();
      tick.write(kGraph, graph_message(epochs, {}));
    }
  }

  static bool take_hint(Optimizer& optimizer, const PoseHint& hint, Tick& tick) {
    const HintEffect effect = optimizer.take_hint(hint);
    tick.count("hints", 1);
    if (optimizer.prior().first_own_id == 0) {
      tick.warn("a pose hint was ignored, since this deployment defines the map's frame");
    } else if (effect == HintEffect::kParted) {
      tick.warn("a pose hint overruled a confirmed pose; it is assumed until the map bears it out");
    }
    return effect != HintEffect::kNone;
  }

  static std::vector<int> refine(Epochs& epochs, bool ends_run, Tick& tick) {
    Optimizer& optimizer = epochs.current();
    std::vector<int> features = optimizer.refine(ends_run);
    optimizer.note_frame_errors();
    const OptimizerCounts counts = optimizer.take_counts();
    tick.count("objects_merged",
               std::ranges::count_if(optimizer.belief().tracks.fates(),
                                     [](const auto& fate) { return fate.second.has_value(); }));
    tick.count("tracks_split", counts.tracks_split);
    tick.count("moving_objects_removed", counts.moving_objects);
    tick.count("oversized_objects_removed", counts.oversized_objects);
    tick.count("failed_adjustments", counts.failed_adjustments);
    if (counts.failed_adjustments > 0) {
      tick.warn(
          fmt::format("{} adjustments failed and changed nothing; check the calibration, and the "
                      "odometry for wild values",
                      counts.failed_adjustments));
    }
    if (counts.has_undecided_loop) {
      tick.warn(
          "a loop was left open, because the site repeats itself and the odometry cannot tell the "
          "places apart; objects may be in the map twice. Use better odometry, or a class of "
          "objects that stand irregularly");
    }
    return features;
  }

  void summarize_level(const Optimizer& optimizer, Tick& tick) const {
    constexpr std::array kSources{"gravity", "the ground", "its objects"};
    const std::optional<Levelling::Outcome>& level = optimizer.level();
    if (optimizer.prior().first_own_id > 0 || optimizer.prior().is_start_tilt_given) return;
    if (!level) {
      if (has_depth_sensor_)
        tick.summarize("Nothing showed which way is up, so the start is taken to be level.");
      return;
    }
    const double tilt_degrees =
        std::acos(std::min(level->up_at_start.z(), 1.0)) * 180 / std::numbers::pi;
    if (level->source == Levelling::Source::kGround && tilt_degrees < 1) return;
    tick.summarize(fmt::format("Levelled the map by {}; the start was tilted by {:.1f} degrees.",
                               kSources.at(static_cast<std::size_t>(level->source)), tilt_degrees));
  }

  void write_poses(const Epochs& epochs, const msg::KeyframePoses& poses, Tick& tick) {
    places_.add(poses, tick);
    places_.set_taken_back(epochs.current().places_taken_back());
    tick.write(kPoses, poses);
  }

  void end_epoch(Epochs& epochs, Tick& tick) {
    refine(epochs, false, tick);
    write_poses(epochs, poses_message(epochs, map_from_anchor_), tick);
    msg::FactorGraph graph =
        tick.connected(kGraph.name) ? graph_message(epochs, {}) : msg::FactorGraph();
    graph.set_ends_epoch(true);
    const LongTermMap summary = epochs.start_next();
    *graph.mutable_summary() = to_message(summary);
    tick.write(kGraph, graph);
    tick.count("epochs_summarized", 1);
  }

  bool checkpoint_is_due(std::int64_t t_ns) {
    if (!checkpoint_t_ns_) checkpoint_t_ns_ = t_ns;
    const double elapsed_s = 1e-9 * static_cast<double>(t_ns - *checkpoint_t_ns_);
    if (options_.holds_map || options_.checkpoint_interval_s <= 0 ||
        elapsed_s < options_.checkpoint_interval_s)
      return false;
    checkpoint_t_ns_ = t_ns;
    return true;
  }

  OptimizerOptions options_;
  SitePrior prior_;
  Pose map_from_anchor_ = Pose::Identity();
  std::optional<Epochs> epochs_;
  PlaceSummary places_;
  PendingHint hint_;
  bool has_depth_sensor_ = false;  ///< Such a camera is often carried, and looks down.
  std::optional<std::int64_t> checkpoint_t_ns_;
};

}  // namespace

NodeType optimizer_node_type() {
  using N = OptimizerNode;
  return with_options<N>(
      {.name = "optimizer",
       .help = "Associates objects, recognises places, and adjusts poses, features and objects.",
       .inputs = {N::kFeatures.spec(), N::kObjects.spec(), N::kPrior.spec(), N::kHint.spec(),
                  N::kOdometry.spec()},
       .outputs = {N::kEstimate.spec(), N::kPoses.spec(), N::kGraph.spec()}},
      optimizer_parameters());
}

}  // namespace cairn
