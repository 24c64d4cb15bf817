#pragma once

#include "engine/node.h"

namespace cairn {

/// Plays a recording, one tick per frame.
///
/// Out: `frames` (RecordedFrame, still encoded), `info` (FrameInfo).
///
/// Give `mounting` if the camera is tilted: upright objects stand along the body's z axis.
NodeType sequence_source_node_type();

}  // namespace cairn
