#include "nodes/optimization/span_refinement.h"

#include <algorithm>

#include "core/estimation/parallel.h"

namespace cairn {

FactorGraph cut_out_span(const FactorGraph& graph, const FeatureTracks& tracks, int first, int end,
                         const FeatureBudget& budget) {
  FactorGraph span;
  span.rig = graph.rig;
  span.noise = graph.noise;
  span.keyframes.assign(graph.keyframes.begin() + first, graph.keyframes.begin() + end);
  // Chained afresh, because a global adjustment may have bent the span against its features.
  for (std::size_t i = 1; i < span.keyframes.size(); ++i) {
    span.keyframes[i].map_from_body =
        span.keyframes[i - 1].map_from_body * span.keyframes[i].previous_from_body;
  }
  for (const int index : tracks.select(graph, first, end, budget)) {
    Feature& feature = span.features.emplace_back();
    for (FeatureObservation observation : graph.features[index].observations) {
      if (observation.keyframe < first || observation.keyframe >= end) continue;
      observation.keyframe -= first;
      feature.observations.push_back(observation);
    }
    feature.point = triangulate(span, feature);
  }
  return span;
}

void refine_motions(FactorGraph& graph, const FeatureTracks& tracks, int span_keyframes,
                    const FeatureBudget& budget, const OutlierRules& outliers) {
  constexpr int kOverlap = 2;
  const int count = graph.keyframe_count();
  std::vector<Keyframe> refined = graph.keyframes;
  for_each_in_parallel((count + span_keyframes - 2) / span_keyframes, [&](int index) {
    const int first_motion = 1 + index * span_keyframes;
    const int end_motion = std::min(first_motion + span_keyframes, count);
    const int first = std::max(first_motion - 1 - kOverlap, 0);
    FactorGraph span =
        cut_out_span(graph, tracks, first, std::min(end_motion + kOverlap, count), budget);
    Scope scope = whole_scope(span);
    scope.bounds_drift = false;
    scope.motions = motions_without_features(span, scope);
    adjust_in_two_phases(span, scope,
                         {.first = {1e-2, 2}, .second = {1e-3, 3}, .outliers = outliers});
    for (int keyframe = first_motion; keyframe < end_motion; ++keyframe) {
      if (std::ranges::binary_search(scope.motions, keyframe - first)) continue;
      remeasure_motion(span, keyframe - first, refined[keyframe]);
    }
  });
  graph.keyframes = std::move(refined);
}

void remeasure_motion(const FactorGraph& solved, int solved_keyframe, Keyframe& keyframe) {
  if (keyframe.after_loss) return;
  keyframe.previous_from_body = solved.keyframes[solved_keyframe - 1].map_from_body.inverse() *
                                solved.keyframes[solved_keyframe].map_from_body;
}

}  // namespace cairn
