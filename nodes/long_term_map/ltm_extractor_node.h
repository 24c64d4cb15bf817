#pragma once

#include "engine/node.h"

namespace cairn {

/// `ltm_extractor`: takes the solved `graph`, the `prior` and the front end's `objects`; gives the
/// next long-term `map`, without the objects that have gone.
///
/// If fewer than 95% of surveyed objects lie in their 95% regions, raise the optimiser's
/// `odometry_scale_sigma`.
/// The counter `divergence_millinats` is the map's KL divergence from the dense marginal.
NodeType ltm_extractor_node_type();

}  // namespace cairn
