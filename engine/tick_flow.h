#pragma once

#include <cstdint>
#include <deque>

#include "engine/graph.h"
#include "engine/node_runner.h"
#include "engine/run_options.h"

namespace cairn {

struct StreamEnd {
  std::uint64_t ticks = 0;
  std::int64_t last_t_ns = 0;
  bool interrupted = false;
};

/// Passes every tick of the source through all nodes, on the calling thread's TBB arena. If a
/// node throws, so does this, once no node is running.
StreamEnd flow_ticks(const Graph& graph, std::deque<NodeRunner>& runners,
                     const RunOptions& options);

}  // namespace cairn
