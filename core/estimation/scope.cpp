#include "core/estimation/scope.h"

#include <algorithm>
#include <numeric>

namespace cairn {

Scope whole_scope(const FactorGraph& graph) {
  Scope scope{.first_free = graph.first_free_pose(), .end_free = graph.keyframe_count()};
  scope.bounds_drift = true;
  scope.features.resize(graph.features.size());
  std::iota(scope.features.begin(), scope.features.end(), 0);
  scope.objects = objects_observed_since(graph, 0, 1);
  return scope;
}

std::vector<int> motions_without_features(const FactorGraph& graph, const Scope& scope) {
  constexpr int kMinSharedFeatures = 15;
  std::vector<int> shared(std::max(scope.end_free - scope.first_free, 0));
  for (const int feature : scope.features) {
    int previous = -2;
    for (const FeatureObservation& observation : graph.features[feature].observations) {
      const int keyframe = observation.keyframe;
      if (keyframe == previous + 1 && keyframe >= scope.first_free && keyframe < scope.end_free) {
        ++shared[keyframe - scope.first_free];
      }
      previous = keyframe;
    }
  }
  std::vector<int> motions;
  for (int keyframe = std::max(scope.first_free, 1); keyframe < scope.end_free; ++keyframe) {
    if (shared[keyframe - scope.first_free] < kMinSharedFeatures) motions.push_back(keyframe);
  }
  return motions;
}

bool is_revisited(const Object& object) {
  const auto are_apart = [](const BoxObservation& earlier, const BoxObservation& later) {
    return later.keyframe - earlier.keyframe >= kMinAbsenceKeyframes;
  };
  return object.long_term || object.closes_loop ||
         std::ranges::adjacent_find(object.boxes, are_apart) != object.boxes.end();
}

std::vector<ObjectId> objects_observed_since(const FactorGraph& graph, int first_keyframe,
                                             int min_boxes) {
  std::vector<ObjectId> objects;
  for (const auto& [id, object] : graph.objects) {
    const auto first =
        std::ranges::lower_bound(object.boxes, first_keyframe, {}, &BoxObservation::keyframe);
    if (object.boxes.end() - first >= min_boxes) objects.push_back(id);
  }
  return objects;
}

}  // namespace cairn
