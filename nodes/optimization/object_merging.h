#pragma once

#include "nodes/model/site_prior.h"

namespace cairn {

/// Merges pairs of objects of one class that are the same within their covariances and
/// `drift_sigma_m`, unless they were seen side by side. The lower id, which is the older object and
/// may be one of `prior`'s that was not seen, takes the other's boxes, which `merged_into` records.
/// Returns the number of merges.
int merge_duplicate_objects(FactorGraph& graph, const SitePrior& prior, double drift_sigma_m,
                            std::map<ObjectId, ObjectId>& merged_into);

}  // namespace cairn
