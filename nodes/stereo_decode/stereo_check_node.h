#pragma once

#include "engine/node.h"

namespace cairn {

/// Measures row error and disparity on the first textured frames, and rests after one good frame.
/// Three in a row that are swapped or not rectified stop the run; lesser faults give a warning.
///
/// In: `frames` (Frame).
///
/// Turn `refuse` off to go on regardless.
NodeType stereo_check_node_type();

}  // namespace cairn
