#pragma once

#include <deque>
#include <optional>
#include <stdexcept>
#include "engine/config/graph.h"
#include "engine/runtime/node_runner.h"
#include "engine/runtime/run_control.h"
#include "engine/runtime/run_options.h"

namespace cairn {

/// The run that a clock drives.
struct ClockedRun {
  const Graph& graph;
  std::deque<NodeRunner>& runners;
  const RunOptions& options;
  RunControl& control;

  [[nodiscard]] NodeRunner& source() const { return runners[kSourceIndex]; }

  /// The node's outputs, or nothing once the run has failed.
  [[nodiscard]] std::optional<Packet> process(std::size_t node, const Packet& inputs) const {
    std::optional<Packet> outputs;
    control.unless_failed([&] { outputs = runners[node].process(inputs); });
    return outputs;
  }

  void show_progress(std::uint64_t ticks_done, std::optional<std::uint64_t> length) const {
    if (options.on_progress)
      control.unless_failed([&] { options.on_progress(ticks_done, length); });
  }

  /// For when no node is running. Throws unless every tick has passed them all.
  void check_end(std::uint64_t ticks_begun, std::uint64_t ticks_done) const {
    control.rethrow_failure();
    if (ticks_done != ticks_begun) throw std::logic_error("the graph stalled with ticks in flight");
  }
};

// The two ways in which a source's ticks enter a NodeFlow. Both pass them through all nodes, and
// give the last one's time. If a node throws, so do they, once no node is running.

/// The source waits for room. The work is done in the calling thread's arena.
std::int64_t clock_offline(const ClockedRun& run);

/// The source has the calling thread to itself and never waits for another node: a tick for which
/// there is no room is dropped.
std::int64_t clock_live(const ClockedRun& run);

}  // namespace cairn
