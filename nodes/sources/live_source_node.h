#pragma once

#include "engine/node.h"

namespace cairn {

/// Gives stereo frames as they arrive from a camera or stream, or plays a recording or a video
/// file at its own rate. A camera or stream that goes away is retried until the run is stopped.
///
/// Out: `frames` (RecordedFrame), `info` (FrameInfo).
NodeType live_source_node_type();

}  // namespace cairn
