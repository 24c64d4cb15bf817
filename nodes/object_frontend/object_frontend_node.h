#pragma once

#include "engine/node.h"

namespace cairn {

/// `object_frontend`: takes `features`, `detections`, the `prior` and the optimiser's delayed
/// `estimate`; gives `objects`, the tracks with their boxes.
///
/// Too many false objects: raise `min_observations` or lower `max_error_per_box`.
NodeType object_frontend_node_type();

}  // namespace cairn
