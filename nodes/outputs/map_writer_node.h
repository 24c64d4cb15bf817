#pragma once

#include "engine/node.h"

namespace cairn {

/// Saves each long-term map that arrives, atomically, with a table of its objects.
///
/// In: `map` (LongTermMap), normally once, at the end of the stream.
NodeType map_writer_node_type();

}  // namespace cairn
