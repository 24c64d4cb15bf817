#include "nodes/object_frontend/box_delay.h"

#include <algorithm>
#include <array>
#include <cmath>
#include "core/estimation/box_times.h"
#include "core/estimation/graph_problem.h"
#include "core/estimation/object_gate.h"
#include "core/estimation/standing_test.h"

namespace cairn {
namespace {

/// A longer delay is reached in several changes.
constexpr std::array kChangesInFrames{-2, -1, 1, 2, 3, 4, 6, 9, 13};
constexpr std::int64_t kMaxDelayNs = 1'500'000'000;
constexpr std::size_t kMaxRuns = 16;

FactorGraph cut_out(const FactorGraph& graph, Object object) {
  constexpr int kMarginKeyframes = 20;
  constexpr std::size_t kMaxBoxes = 24;
  // The latest boxes are the nearest, and show the most.
  if (object.boxes.size() > kMaxBoxes)
    object.boxes.erase(object.boxes.begin(), object.boxes.end() - kMaxBoxes);
  const int first = std::max(object.boxes.front().keyframe - kMarginKeyframes, 0);
  const int end = std::min(object.boxes.back().keyframe + kMarginKeyframes, graph.keyframe_count());
  for (BoxObservation& box : object.boxes) {
    box.keyframe -= first;
    box.points.clear();
  }
  return {.rig = graph.rig,
          .noise = graph.noise,
          .full_rotation = graph.full_rotation,
          .keyframes = {graph.keyframes.begin() + first, graph.keyframes.begin() + end},
          .objects = {{0, std::move(object)}}};
}

/// Scales the class's prior to the height that the boxes give. A prior of the wrong size would
/// otherwise be eased by some delay.
FactorGraph with_own_size(FactorGraph run) {
  Object& object = run.objects.at(0);
  if (!object.shape || object.shape->is_size_unknown) return run;
  const StandingTest test = test_standing(run, 0);
  const double scale = test.fit.extents().z() / object.shape->extents_m.z();
  if (!std::isfinite(scale)) return run;
  object.shape->extents_m *= scale;
  object.shape->sigmas_m *= scale;
  object.ellipsoid = test.fit;
  object.ellipsoid.parameters.segment<3>(Ellipsoid::kLogExtents) =
      object.shape->extents_m.array().log();
  return run;
}

/// Leaves the object moved, and fitted.
double cost_if_later_by(FactorGraph& run, std::int64_t change_ns) {
  move_back_in_time(run, change_ns, run.objects.at(0));
  GraphProblem problem(run, {.objects = {0}});
  problem.clear_outliers();
  const double cost = problem.solve({.function_tolerance = 2e-2, .max_iterations = 4}).cost;
  problem.write_back();
  const Object& object = run.objects.at(0);
  return error_per_box(run, object, cost) * static_cast<double>(object.boxes.size()) / 2 +
         jitter_of_boxes(run, object);
}

}  // namespace

void BoxDelayEstimator::add_run(const FactorGraph& graph, const Object& object,
                                std::int64_t frame_period_ns) {
  constexpr std::size_t kMinBoxes = 5;
  constexpr int kRunsPerCheck = 8;
  // A shorter step changes a fit by less than the misfit of a real shape does.
  constexpr std::int64_t kLeastStepNs = 30'000'000;
  if (object.boxes.size() < kMinBoxes || !object.boxes.front().t_ns || frame_period_ns <= 0) return;
  if (++runs_since_change_ > static_cast<int>(kMaxRuns) && runs_since_change_ % kRunsPerCheck != 0)
    return;
  if (period_ns_ == 0) period_ns_ = frame_period_ns * (1 + kLeastStepNs / frame_period_ns);
  if (runs_.size() == kMaxRuns) runs_.pop_front();
  try_changes(runs_.emplace_back(Run{with_own_size(cut_out(graph, object)), {}}));
}

std::optional<std::int64_t> BoxDelayEstimator::take_change_ns() {
  // No few runs can decide, since one of a moving thing may fit any delay.
  constexpr double kMaxSigmasOfARun = 2;
  constexpr double kSigmas = 3;
  std::optional<std::int64_t> best;
  double best_sum = 0;
  for (std::size_t i = 0; i < kChangesInFrames.size(); ++i) {
    double sum = 0;
    double limited_sum = 0;
    for (const Run& run : runs_) {
      sum += run.gains[i];
      limited_sum += std::clamp(run.gains[i], -kMaxSigmasOfARun, kMaxSigmasOfARun);
    }
    const std::int64_t change_ns = kChangesInFrames.at(i) * period_ns_;
    if (sum > best_sum && limited_sum > kSigmas * std::sqrt(runs_.size()) &&
        std::abs(delay_ns_ + change_ns) <= kMaxDelayNs) {
      best = change_ns;
      best_sum = sum;
    }
  }
  if (!best) return std::nullopt;
  delay_ns_ += *best;
  runs_since_change_ = 0;
  for (Run& run : runs_) {
    cost_if_later_by(run.graph, *best);
    try_changes(run);
  }
  return best;
}

void BoxDelayEstimator::try_changes(Run& run) const {
  // Keeps a run that fits perfectly either way from having a say.
  constexpr double kFloorPerBox = 0.02;
  // Of the logarithm of the ratio of two costs, for one box, where no delay is better than another.
  constexpr double kSigmaOfGain = 0.35;
  const double floor = kFloorPerBox * static_cast<double>(run.graph.objects.at(0).boxes.size());
  const double cost = cost_if_later_by(run.graph, 0) + floor;
  const Object fitted = run.graph.objects.at(0);
  run.gains.clear();
  for (const int frames : kChangesInFrames) {
    const double gain = std::log(cost / (cost_if_later_by(run.graph, frames * period_ns_) + floor));
    run.gains.push_back(std::isfinite(gain) ? gain * std::sqrt(fitted.boxes.size()) / kSigmaOfGain
                                            : 0);
    run.graph.objects.at(0) = fitted;
  }
}

}  // namespace cairn
