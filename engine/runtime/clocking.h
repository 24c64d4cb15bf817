#pragma once

#include <deque>
#include "engine/config/graph.h"
#include "engine/runtime/node_runner.h"
#include "engine/runtime/run_control.h"
#include "engine/runtime/run_options.h"

namespace cairn {

// The two ways in which a source's ticks enter a NodeFlow. Both pass them through all nodes, and
// give the last one's time. If a node throws, so do they, once no node is running.

/// The source waits for room. The work is done in the calling thread's arena.
std::int64_t clock_offline(const Graph& graph, std::deque<NodeRunner>& runners,
                           const RunOptions& options, RunControl& control);

/// The source has the calling thread to itself and never waits for another node: a tick for which
/// there is no room is dropped.
std::int64_t clock_live(const Graph& graph, std::deque<NodeRunner>& runners,
                        const RunOptions& options, RunControl& control);

}  // namespace cairn
