#pragma once

#include "engine/node.h"

namespace cairn {

/// Sends its inputs to a zmq_receiver, tick by tick. When the receiver is `window` ticks behind,
/// the pipeline waits; raise it on a link with a long round trip. Losing the receiver fails the
/// run.
///
/// In: any, under names of the pipeline's choosing.
NodeType zmq_sender_node_type();

/// Listens for one zmq_sender, and continues its pipeline with the same ticks. If the sender is
/// lost, the run ends with a warning and the results so far, or fails, as `on_loss` says.
///
/// Out: the edges that `outputs` names.
NodeType zmq_receiver_node_type();

}  // namespace cairn
