#include "nodes/optimization/optimizer.h"

#include <algorithm>
#include <numeric>

#include "nodes/model/object_gate.h"
#include "nodes/optimization/object_merging.h"
#include "nodes/optimization/passenger_objects.h"
#include "nodes/optimization/relocalization.h"
#include "nodes/optimization/span_refinement.h"

namespace cairn {
namespace {

/// The next adjustment soon goes on from where this one stops.
constexpr SolveLimits kGlobalLimitsOnTheWay{.function_tolerance = 1e-2, .max_iterations = 2};
constexpr double kToleratedScaleShare = 0.02;
constexpr double kSettledScaleShare = 0.002;
constexpr int kMaxScaleRounds = 4;

}  // namespace

Optimizer::Optimizer(const OptimizerOptions& options, SitePrior prior, Rig rig)
    : options_(options), prior_(std::move(prior)), ledger_(options.max_track_keyframes) {
  graph_.rig = std::move(rig);
  graph_.noise = static_cast<const NoiseModel&>(options);
  graph_.full_rotation = prior_.full_rotation;
  graph_.localized = !prior_.start_unknown;
  if (!options.shape_priors) prior_.classes.clear();
}

bool Optimizer::add_keyframe(const KeyframeInput& input) {
  extend_trajectory(input);
  ledger_.add(graph_, options_.visual_features ? input.features : std::vector<TrackObservation>{});
  add_objects(input.objects);

  const int keyframes = graph_.keyframe_count();
  const bool local_is_due = keyframes % options_.local_interval == 0;
  const bool global_is_due = keyframes % options_.global_interval == 0 && objects_pull_on_poses();
  const bool rescaled = scale_.catch_up(graph_, kToleratedScaleShare);
  if (rescaled) adjust_globally(graph_.first_free_pose(), kGlobalLimitsOnTheWay);
  if (local_is_due) adjust_locally();
  if (global_is_due) adjust_globally(first_pose_of_global_adjustment(), kGlobalLimitsOnTheWay);
  return rescaled || local_is_due || global_is_due || input.objects.relocalization.has_value();
}

std::vector<int> Optimizer::refine() {
  const FeatureBudget budget{options_.min_feature_keyframes, options_.final_features};
  scale_.catch_up(graph_, 0);
  correct_lens();
  refine_motions(graph_, ledger_, options_.final_span, budget, options_);
  const bool needs_features =
      options_.final_joint_adjustment || graph_.keyframe_count() <= options_.max_graph_keyframes;
  if (!needs_features) graph_.features = std::vector<Feature>();  // Makes room for what follows.
  adjust_globally(graph_.first_free_pose());
  remove_moving_objects();
  while (merge_duplicate_objects(graph_, prior_, options_.merge_drift_m, merges_) > 0)
    adjust_globally(graph_.first_free_pose());
  if (options_.final_joint_adjustment) {
    return adjust_with_features(graph_.first_free_pose(), options_.final_features, 1,
                                {.outliers = options_});
  }
  return needs_features ? triangulated_features(0, budget) : std::vector<int>();
}

std::vector<int> Optimizer::triangulated_features(int first_keyframe, const FeatureBudget& budget) {
  std::vector<int> features =
      ledger_.select(graph_, first_keyframe, graph_.keyframe_count(), budget);
  for (const int index : features) {
    graph_.features[index].point = triangulate(graph_, graph_.features[index]);
  }
  return features;
}

void Optimizer::correct_lens() {
  if (options_.max_lens_error <= 0) return;
  lens_correction_ = estimate_lens_correction(graph_, ledger_, options_.max_lens_error);
  if (lens_correction_) apply(*lens_correction_, graph_);
}

/// The front end judges an object by its first boxes; by now all of them are in.
void Optimizer::remove_moving_objects() {
  for (const ObjectId id : objects_observed_since(graph_, 0, 1)) {
    if (is_revisited(graph_.objects.at(id)) || stands_still(graph_, id)) continue;
    graph_.objects.erase(id);
    ++moving_objects_;
  }
}

Pose Optimizer::map_from_odom() const {
  return graph_.keyframes.back().map_from_body * odom_from_latest_.inverse();
}

void Optimizer::extend_trajectory(const KeyframeInput& input) {
  const Pose motion =
      scale_.conform(odom_from_latest_.inverse() * input.odom_from_body, input.yardstick_m);
  const Pose& map_from_previous =
      graph_.keyframes.empty() ? prior_.map_from_start : graph_.keyframes.back().map_from_body;
  graph_.keyframes.push_back({normalized(map_from_previous * motion), motion, input.after_loss});
  odom_from_latest_ = input.odom_from_body;
}

void Optimizer::add_objects(const ObjectInput& input) {
  const Pose& map_from_body = graph_.keyframes.back().map_from_body;
  for (const auto& [id, object] : input.new_objects) {
    graph_.objects.emplace(id, prior_.new_object(object.label, map_from_body * object.ellipsoid));
  }
  for (const auto& [id, box] : input.boxes) prior_.add_box(graph_, id, box);
  if (!input.relocalization) return;
  apply(*input.relocalization, prior_, graph_);
  graph_.localized = graph_.localized || !graph_.start_is_known;
  adjust_globally(graph_.first_free_pose());
}

/// Without such objects a global adjustment would only give the odometry back.
bool Optimizer::objects_pull_on_poses() const {
  const int since = graph_.keyframe_count() - options_.global_interval;
  return std::ranges::any_of(objects_observed_since(graph_, since, 1), [&](ObjectId id) {
    return options_.first_pass_objects_pull || is_revisited(graph_.objects.at(id));
  });
}

void Optimizer::adjust(Scope scope, const TwoPhaseOptions& phases) {
  // Keeps the cost of a window from growing with each lap.
  constexpr int kMaxHeldBoxes = 40;
  scope.max_held_boxes = kMaxHeldBoxes;
  PassengerObjects passengers;
  if (!options_.first_pass_objects_pull) passengers.take_from(scope, graph_);
  latest_outliers_ = adjust_in_two_phases(graph_, scope, phases).outliers;
  passengers.follow(graph_);
  passengers.refit(graph_, phases);
}

void Optimizer::adjust_locally() {
  const int first_free = std::max(graph_.keyframe_count() - options_.local_window, 1);
  adjust_with_features(first_free, options_.local_features, options_.min_object_boxes,
                       {.first = {.function_tolerance = 1e-3, .max_iterations = 1},
                        .second = {.function_tolerance = 1e-3, .max_iterations = 2},
                        .outliers = options_});
}

void Optimizer::adjust_globally(int first_free, const SolveLimits& limits) {
  Scope scope{.first_free = first_free, .end_free = graph_.keyframe_count()};
  scope.objects = objects_observed_since(graph_, first_free - 1, 1);

  scope.motions.resize(scope.end_free - std::max(first_free, 1));
  std::iota(scope.motions.begin(), scope.motions.end(), std::max(first_free, 1));
  TwoPhaseOptions phases{.second = limits, .outliers = options_};
  phases.first.max_iterations = limits.max_iterations;
  adjust(scope, phases);
  for (int round = 0; round < kMaxScaleRounds; ++round) {
    if (scale_.learn_from_map(graph_) < kSettledScaleShare) break;
    adjust(scope, phases);
  }
}

std::vector<int> Optimizer::adjust_with_features(int first_free, int features_per_keyframe,
                                                 int min_boxes, const TwoPhaseOptions& phases) {
  Scope scope{.first_free = first_free,
              .end_free = graph_.keyframe_count(),
              .first_observing = std::max(first_free - options_.local_constant_poses, 0)};
  scope.features = triangulated_features(scope.first_observing,
                                         {options_.min_feature_keyframes, features_per_keyframe});
  scope.objects = objects_observed_since(graph_, scope.first_observing, min_boxes);
  scope.motions = motions_without_features(graph_, scope);
  adjust(scope, phases);

  // Where features held the motion, the result is the new visual odometry measurement.
  for (int keyframe = std::max(first_free, 1); keyframe < scope.end_free; ++keyframe) {
    if (std::ranges::binary_search(scope.motions, keyframe)) continue;
    remeasure_motion(graph_, keyframe, graph_.keyframes[keyframe]);
  }
  return scope.features;
}

/// The whole trajectory is adjusted each time it has doubled, and otherwise its latest
/// span, so that the cost per keyframe does not grow with the deployment.
int Optimizer::first_pose_of_global_adjustment() {
  const int keyframes = graph_.keyframe_count();
  if (keyframes < 2 * keyframes_at_whole_adjustment_) {
    return std::max(keyframes - options_.global_span, 1);
  }
  keyframes_at_whole_adjustment_ = keyframes;
  return graph_.first_free_pose();
}

}  // namespace cairn
