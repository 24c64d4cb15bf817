#pragma once

#include <mutex>
#include <utility>
#include <vector>

#include "engine/runtime/join.h"

namespace cairn {

/// The feedback edges of a live graph. Each keeps its newest message until that is read, once.
/// A stateless node may end its ticks in any order, so a message that was overtaken is dropped.
class LatestValues {
 public:
  explicit LatestValues(const Graph& graph) {
    for (const Edge& edge : graph.edges) {
      if (gives_latest(graph, edge)) slots_.push_back({edge});
    }
  }

  void post(std::size_t node, const Packet& outputs) {
    for (Slot& slot : slots_) {
      if (slot.edge.from.node != node || !outputs.payloads[slot.edge.from.port]) continue;
      const std::scoped_lock lock(mutex_);
      if (outputs.sequence < slot.newest_sequence) continue;
      slot.newest_sequence = outputs.sequence;
      slot.message = outputs.payloads[slot.edge.from.port];
    }
  }

  void add_to(Packet& inputs, std::size_t node) {
    for (Slot& slot : slots_) {
      if (slot.edge.to.node != node) continue;
      const std::scoped_lock lock(mutex_);
      inputs.payloads[slot.edge.to.port] = std::exchange(slot.message, nullptr);
    }
  }

 private:
  struct Slot {
    Edge edge;
    Payload message{};
    std::uint64_t newest_sequence = 0;
  };

  std::mutex mutex_;
  std::vector<Slot> slots_;
};

}  // namespace cairn
