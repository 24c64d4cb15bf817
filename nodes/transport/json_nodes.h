#pragma once

#include "engine/node.h"

// Both nodes take any inputs, under names of the pipeline's choosing, and spell each message as
// {"edge":NAME,"tick":N,"t_ns":T,"message":{...}}.
namespace cairn {

/// Prints one line for each message, flushed at once, on stdout or into the file `path`.
NodeType print_json_node_type();

/// Publishes each message as two frames, the edge's name and the JSON. It never waits: a subscriber
/// that is `queue` messages behind misses the next ones. Without an `endpoint` it does nothing.
NodeType zmq_publish_node_type();

}  // namespace cairn
