#pragma once

#include "nodes/model/factor_graph.h"

namespace cairn {

/// Merges pairs of objects of one class that are the same within their covariances and
/// `drift_sigma_m`, unless they were seen side by side. The lower id, which is the older object,
/// takes the other's boxes, which `merged_into` records. Returns the number of merges; each object
/// is in one at most.
int merge_duplicate_objects(FactorGraph& graph, double drift_sigma_m,
                            std::map<ObjectId, ObjectId>& merged_into);

}  // namespace cairn
