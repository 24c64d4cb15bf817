#include "engine/runtime/join.h"

#include <algorithm>

namespace cairn {

Join::Join(const Graph& graph, std::size_t node, const std::set<std::size_t>& idle)
    : port_count_(graph.nodes[node].type.inputs.size()) {
  for (const Edge& edge : graph.edges) {
    if (edge.to.node == node && !gives_latest(graph, edge) && !idle.contains(edge.from.node))
      edges_.push_back(edge);
  }
  needs_clock_ = std::ranges::none_of(edges_, [](const Edge& edge) { return edge.delay == 0; });
}

std::set<std::size_t> Join::producers() const {
  std::set<std::size_t> nodes;
  if (needs_clock_) nodes.insert(kSourceIndex);
  for (const Edge& edge : edges_) nodes.insert(edge.from.node);
  return nodes;
}

void Join::add(std::size_t producer, const Packet& outputs) {
  const auto arrive = [&](std::size_t delay) -> Packet& {
    PendingTick& tick = pending(outputs.sequence + delay);
    if (delay == 0) {
      tick.inputs.t_ns = outputs.t_ns;
      tick.inputs.arrived_at = outputs.arrived_at;
    }
    --tick.missing;
    return tick.inputs;
  };
  if (needs_clock_ && producer == kSourceIndex) arrive(0);
  for (const Edge& edge : edges_) {
    if (edge.from.node == producer)
      arrive(edge.delay).payloads[edge.to.port] = outputs.payloads[edge.from.port];
  }
}

std::optional<Packet> Join::pop() {
  if (pending_.empty() || pending_.front().missing > 0) return std::nullopt;
  Packet inputs = std::move(pending_.front().inputs);
  inputs.ready_at = Stopwatch::now();
  pending_.pop_front();
  ++next_;
  return inputs;
}

Join::PendingTick& Join::pending(std::uint64_t sequence) {
  for (std::uint64_t added = next_ + pending_.size(); added <= sequence; ++added) {
    std::size_t missing = needs_clock_ ? 1 : 0;
    for (const Edge& edge : edges_) missing += edge.delay <= added ? 1 : 0;
    pending_.push_back({{added, 0, std::vector<Payload>(port_count_), {}}, missing});
  }
  return pending_[sequence - next_];
}

}  // namespace cairn
