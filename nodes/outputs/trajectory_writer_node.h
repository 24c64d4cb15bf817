#pragma once

#include "engine/node.h"

namespace cairn {

/// Writes the final pose of every tracked frame: its keyframe's refined pose, times the odometry
/// from that keyframe to the frame.
///
/// In: `odometry` (Odometry), `keyframe_poses` (KeyframePoses; without it, plain odometry is
/// written).
NodeType trajectory_writer_node_type();

}  // namespace cairn
