#pragma once

#include "engine/node.h"

namespace cairn {

/// Gives each frame's pose as it is known on arrival: odometry, corrected by the latest estimate.
/// The TUM file holds the tracked frames; `pose` and the JSON lines of `print` hold every frame,
/// marked tracking or lost. Every line is flushed, so another program can follow it.
///
/// In: `odometry` (Odometry), `prior` (SitePrior), `estimate` (Estimate; optional, delayed).
/// Out: `pose` (LivePose).
NodeType pose_output_node_type();

}  // namespace cairn
