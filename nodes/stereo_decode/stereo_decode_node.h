#pragma once

#include "engine/node.h"

namespace cairn {

/// Decodes each camera's image to grey, and rectifies it if the calibration has lenses. Stateless.
///
/// In: `frames` (RecordedFrame). Out: `frames` (Frame), or nothing if an image is unreadable.
NodeType stereo_decode_node_type();

}  // namespace cairn
