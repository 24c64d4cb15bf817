#pragma once

#include "engine/node.h"

namespace cairn {

/// Writes each tracked frame's pose as it is known on arrival: odometry, corrected by the latest
/// estimate. Every line is flushed, so another program can follow the file.
///
/// In: `odometry` (Odometry), `prior` (SitePrior), `estimate` (Estimate; optional, delayed).
NodeType pose_output_node_type();

}  // namespace cairn
