#pragma once

#include "engine/node.h"

namespace cairn {

/// Gathers what is known before a deployment: class sizes, the map so far, and where it starts.
///
/// Out: `prior` (SitePrior), on the first tick only.
///
/// Choose `ellipsoids = "full"` only where objects lean: upright ones are far better determined.
NodeType site_prior_node_type();

}  // namespace cairn
