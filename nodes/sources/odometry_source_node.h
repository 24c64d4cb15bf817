#pragma once

#include "engine/node.h"

namespace cairn {

/// Plays another system's odometry in place of images and a tracker. It ticks at the odometry's
/// times and, by interpolation, at the detections' times.
///
/// Out: `odometry` (Odometry), `keyframes` (Keyframe, without features), `info` (FrameInfo).
///
/// Only boxes on keyframes are used, so a smaller `keyframe_distance_m` uses more of them.
NodeType odometry_source_node_type();

}  // namespace cairn
