#pragma once

#include <limits>
#include <vector>

#include "core/estimation/factor_graph.h"

namespace cairn {

/// The part of a factor graph that one adjustment works on.
struct Scope {
  /// Poses from `first_free` up to but not including `end_free` vary. All others are constant.
  int first_free = 1;
  int end_free = 1;
  /// Features are observed from this keyframe up to `end_free`.
  int first_observing = 0;
  std::vector<int> features{};
  /// These vary, and bring their boxes and priors.
  std::vector<ObjectId> objects{};
  /// The keyframes whose motion from the one before gets a visual odometry factor.
  std::vector<int> motions{};
  /// Whether revisits and gravity take part. They must not where motions are being measured.
  bool bounds_drift = false;
  bool shape_priors = true;
  bool odometry_bias = false;  ///< Whether it varies.
  /// Of an object's boxes from constant poses, about this many are used, evenly spread.
  int max_held_boxes = std::numeric_limits<int>::max();
};

/// All features and objects, and all poses but a first one that is held.
Scope whole_scope(const FactorGraph& graph);

/// The free keyframes that share too few of the scope's features with the one before, so that
/// only odometry can hold them.
std::vector<int> motions_without_features(const FactorGraph& graph, const Scope& scope);

/// To see an object again after this many keyframes without it is to come back to it.
constexpr int kMinAbsenceKeyframes = 50;

/// Whether the object ties the trajectory to an earlier deployment or an earlier part of itself.
bool is_revisited(const Object& object);

/// The objects with at least `min_boxes` boxes from `first_keyframe` on.
std::vector<ObjectId> objects_observed_since(const FactorGraph& graph, int first_keyframe,
                                             int min_boxes);

}  // namespace cairn
