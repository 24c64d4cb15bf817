#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <set>
#include <vector>

#include "engine/config/graph.h"
#include "engine/runtime/node_tick.h"

namespace cairn {

/// A live graph's delayed edges bypass the joins; see LatestValues.
inline bool gives_latest(const Graph& graph, const Edge& edge) {
  return graph.live && edge.delay > 0;
}

/// Gathers one node's inputs by tick. Packets may arrive in any order; ticks leave in sequence.
/// A node without an undelayed input waits for the source, to learn the tick's time. Not
/// thread-safe.
class Join {
 public:
  /// Nothing is awaited from the `idle` nodes.
  Join(const Graph& graph, std::size_t node, const std::set<std::size_t>& idle);

  /// The nodes whose every packet must be added, each named once.
  [[nodiscard]] std::set<std::size_t> producers() const;

  void add(std::size_t producer, const Packet& outputs);

  /// The next tick, if all of its inputs are there.
  std::optional<Packet> pop();

 private:
  struct PendingTick {
    Packet inputs;
    std::size_t missing = 0;
  };

  PendingTick& pending(std::uint64_t sequence);

  std::vector<Edge> edges_;
  std::size_t port_count_;
  bool needs_clock_ = true;
  std::deque<PendingTick> pending_;  ///< From `next_` on.
  std::uint64_t next_ = 0;
};

}  // namespace cairn
