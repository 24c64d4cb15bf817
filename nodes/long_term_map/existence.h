#pragma once

#include <set>

#include "nodes/model/site_prior.h"

namespace cairn {

struct ExistenceOptions {
  /// An object that was this near, in full view, for this many keyframes should have been found.
  double sure_range_m = 12;
  int sure_keyframes = 8;
  double miss_probability = 0.05;
  double retire_below = 0.2;
};

/// Updates each object's probability that it still exists by what the deployment in `graph` saw,
/// and moves those that fall too low to `map.retired`. An object that was never in view, or only
/// `glimpsed`, is untouched. Requires the map that was extracted from `graph`.
void update_existence(const FactorGraph& graph, const SitePrior& prior,
                      const std::set<ObjectId>& glimpsed, const ExistenceOptions& options,
                      LongTermMap& map);

}  // namespace cairn
