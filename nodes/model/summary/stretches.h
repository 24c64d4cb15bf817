#pragma once

#include <vector>

#include "nodes/model/site_prior.h"

namespace cairn {

/// Keyframes that odometry joins without a break: from the start, or from a loss of tracking.
struct Stretch {
  int first = 0;
  int end = 0;
  /// Whether it is known to lie in the frame of the earlier map. Without one, every stretch does.
  bool is_placed = true;

  /// Whether a box of the object lies in it.
  [[nodiscard]] bool saw(const Object& object) const;
};

/// A stretch is placed by a given start, or by sharing enough objects with the `earlier` map and
/// with the placed stretches before it.
std::vector<Stretch> stretches_of(const FactorGraph& graph, const LongTermMap& earlier);

/// Removes the boxes of the stretches that are not placed, and the objects that have no others.
void forget_unplaced(const std::vector<Stretch>& stretches, FactorGraph& graph);

}  // namespace cairn
