#include "nodes/optimization/adjuster.h"

#include <numeric>
#include <tuple>
#include "nodes/optimization/span_refinement.h"
#include "nodes/optimization/structure_only.h"

namespace cairn {
namespace {

/// The next adjustment soon goes on from where this one stops.
constexpr SolveLimits kLimitsOnTheWay{.function_tolerance = 1e-2, .max_iterations = 2};

Rig with_baselines_scaled(Rig rig, double scale) {
  const Eigen::Vector3d first = rig.front().body_from_camera.translation();
  for (Camera& camera : rig)
    camera.body_from_camera.translation() +=
        (scale - 1) * (camera.body_from_camera.translation() - first);
  return rig;
}

}  // namespace

void Adjuster::adjust_locally_if_due() {
  if (graph_.keyframe_count() % options_.local_interval != 0) return;
  const int first_free = std::max(graph_.keyframe_count() - options_.local_window, 1);
  adjust_with_features({.first_free = first_free}, options_.local_features,
                       options_.min_object_boxes,
                       {.first = {.function_tolerance = 1e-3, .max_iterations = 1},
                        .second = {.function_tolerance = 1e-3, .max_iterations = 2},
                        .outliers = options_});
}

/// The whole trajectory is adjusted each time it has doubled, and otherwise its latest span, so
/// that the cost per keyframe does not grow with the deployment.
void Adjuster::adjust_globally_if_due() {
  const int keyframes = graph_.keyframe_count();
  if (keyframes % options_.global_interval != 0 || !is_drift_measured()) return;
  const bool has_doubled = keyframes >= 2 * keyframes_at_whole_adjustment_;
  if (has_doubled) keyframes_at_whole_adjustment_ = keyframes;
  adjust_globally(
      has_doubled ? graph_.first_free_pose() : std::max(keyframes - options_.global_span, 1),
      kLimitsOnTheWay);
}

void Adjuster::adjust_after_rescaling() {
  adjust_globally(graph_.first_free_pose(), kLimitsOnTheWay);
}

bool Adjuster::adjust_after_jump() {
  return adjust_everything({.function_tolerance = 1e-2, .max_iterations = 10});
}

bool Adjuster::adjust_finally() {
  return adjust_everything({});
}

std::vector<int> Adjuster::adjust_jointly() {
  return adjust_with_features({.first_free = graph_.first_free_pose(), .bounds_drift = true},
                              options_.final_features, 1, {.outliers = options_});
}

void Adjuster::hold_start_if_exact() {
  // Half the 99% point of the chi-square distribution with six degrees of freedom.
  constexpr double kInsignificantCost = 8.4;
  if (!graph_.start_is_free || !graph_.start_prior || belief_.prior.stated_start_covariance) return;
  const double cost_if_free = adjust_globally(0, {}).cost_with_outliers;
  auto if_free = std::tuple(graph_.keyframes, graph_.objects, graph_.bias);
  graph_.keyframes[0].map_from_body = graph_.start_prior->mean;
  graph_.start_is_free =
      adjust_globally(1, {}).cost_with_outliers - cost_if_free > kInsignificantCost;
  if (!graph_.start_is_free) return;
  std::tie(graph_.keyframes, graph_.objects, graph_.bias) = std::move(if_free);
  belief_.uncertainty.refresh();
}

std::vector<int> Adjuster::triangulated_features(int first_keyframe, int per_keyframe) {
  std::vector<int> features = tracks_.select(graph_, first_keyframe, graph_.keyframe_count(),
                                             {options_.min_feature_keyframes, per_keyframe});
  for (const int index : features) {
    graph_.features[index].point = triangulate(graph_, graph_.features[index]);
  }
  return features;
}

/// Otherwise a global adjustment would only give the odometry back.
bool Adjuster::is_drift_measured() const {
  const int since = graph_.keyframe_count() - options_.global_interval;
  if (graph_.keyframes.back().gravity ||
      std::ranges::any_of(graph_.revisits,
                          [&](const Revisit& one) { return one.keyframe >= since; }))
    return true;
  return std::ranges::any_of(objects_observed_since(graph_, since, 1), [&](ObjectId id) {
    return options_.first_pass_objects_pull || is_revisited(graph_.objects.at(id));
  });
}

Adjustment Adjuster::adjust(Scope scope, const TwoPhaseOptions& phases) {
  // Keeps the cost of a window from growing with each lap.
  constexpr int kMaxHeldBoxes = 40;
  scope.max_held_boxes = kMaxHeldBoxes;
  StructureOnlyObjects structure_only;
  if (!options_.first_pass_objects_pull) structure_only.take_from(scope, graph_);
  const Adjustment adjustment = adjust_in_two_phases(graph_, scope, phases);
  latest_outliers_ = adjustment.outliers;
  if (adjustment.status == SolveResult::Status::kFailed) ++failures_;
  has_adjusted_ = true;
  structure_only.follow(graph_);
  structure_only.refit(graph_, phases);
  return adjustment;
}

Adjustment Adjuster::adjust_globally(int first_free, const SolveLimits& limits) {
  Scope scope{.first_free = first_free, .end_free = graph_.keyframe_count()};
  scope.objects = objects_observed_since(graph_, first_free - 1, 1);
  scope.motions.resize(scope.end_free - std::max(first_free, 1));
  std::iota(scope.motions.begin(), scope.motions.end(), std::max(first_free, 1));

  scope.bounds_drift = true;
  levelling_.update_up();
  scope.odometry_bias = first_free <= 1;
  graph_.bias_prior = odometry_.bias_prior();
  TwoPhaseOptions phases{.second = limits, .outliers = options_};
  phases.first = {std::max(phases.first.function_tolerance, limits.function_tolerance),
                  limits.max_iterations};
  const Adjustment adjustment = adjust(scope, phases);
  if (scope.odometry_bias) belief_.uncertainty.refresh();
  return adjustment;
}

/// Goes on while the solver runs out of iterations, as it may after a large loop. False if it
/// fails.
bool Adjuster::adjust_everything(const SolveLimits& limits) {
  constexpr int kMaxRounds = 3;
  SolveResult::Status status = SolveResult::Status::kOutOfIterations;
  for (int round = 0; round < kMaxRounds && status == SolveResult::Status::kOutOfIterations;
       ++round) {
    status = adjust_globally(graph_.first_free_pose(), limits).status;
  }
  return status != SolveResult::Status::kFailed;
}

std::vector<int> Adjuster::adjust_with_features(Scope scope, int features_per_keyframe,
                                                int min_boxes, const TwoPhaseOptions& phases) {
  scope.end_free = graph_.keyframe_count();
  scope.first_observing = std::max(scope.first_free - options_.local_constant_poses, 0);
  // Stereo's metre is its baseline, which would undo what the map has told of the scale.
  const double scale = 1 + graph_.bias.values[OdometryBias::kScale];
  const Rig calibrated = std::exchange(graph_.rig, with_baselines_scaled(graph_.rig, scale));
  scope.features = triangulated_features(scope.first_observing, features_per_keyframe);
  scope.objects = objects_observed_since(graph_, scope.first_observing, min_boxes);
  scope.motions = motions_without_features(graph_, scope);
  adjust(scope, phases);
  graph_.rig = calibrated;

  // Where features held the motion, the result is the new visual odometry measurement.
  for (int keyframe = std::max(scope.first_free, 1); keyframe < scope.end_free; ++keyframe) {
    Keyframe& current = graph_.keyframes[keyframe];
    if (current.after_loss || std::ranges::binary_search(scope.motions, keyframe)) continue;
    remeasure_motion(graph_, keyframe, current);
    current.previous_from_body.translation() /= scale;
  }
  return scope.features;
}

}  // namespace cairn
