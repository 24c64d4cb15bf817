#pragma once

#include "engine/node.h"

namespace cairn {

/// Records its inputs to the MCAP file `path`, each on a topic of its port's name. Ticks with
/// "nothing" and the messages at the end of the stream are kept, so a replay is exact.
///
/// In: any, under names of the pipeline's choosing.
NodeType mcap_recorder_node_type();

/// Replays such a file as fast as the pipeline takes it.
///
/// Out: the topics that `outputs` names.
NodeType mcap_source_node_type();

}  // namespace cairn
