#include "engine/runtime/node_flow.h"

#include <algorithm>

namespace cairn {

NodeFlow::NodeFlow(const Graph& graph, std::deque<NodeRunner>& runners, Options options)
    : runners_(runners), options_(std::move(options)) {
  std::set<std::size_t> idle;
  for (std::size_t node = 0; node < runners.size(); ++node) {
    if (runners[node].is_idle()) idle.insert(node);
  }
  for (const std::size_t node : options_.nodes) {
    if (!idle.contains(node)) add_stage(graph, node, Join(graph, node, idle));
  }
  for (Stage& stage : stages_) {
    for (const std::size_t producer : stage.join.producers()) {
      if (const auto from = std::ranges::find(stages_, producer, &Stage::node);
          from != stages_.end()) {
        tbb::flow::make_edge(tbb::flow::output_port<0>(*from->worker), *stage.join_node);
      } else {
        tbb::flow::make_edge(inlets_.try_emplace(producer, flow_).first->second, *stage.join_node);
      }
    }
  }
}

void NodeFlow::add_stage(const Graph& graph, std::size_t node, Join join) {
  Stage& stage = stages_.emplace_back(node, std::move(join));
  // The node nearest to the outputs goes first. A stateless one can catch up on any free core
  // later, so it goes last. Limiting it to the thread count keeps its queue first in, first out.
  const bool is_stateless = graph.nodes[node].type.kind == NodeKind::kStateless;
  if (is_stateless) stage.concurrency = tbb::this_task_arena::max_concurrency();
  const auto priority =
      static_cast<tbb::flow::node_priority_t>(node + (is_stateless ? 0 : graph.nodes.size()));
  stage.join_node = std::make_unique<JoinNode>(
      flow_, tbb::flow::unlimited, [this, &stage](const Delivery& delivery, auto& ports) noexcept {
        gather(stage, delivery, ports);
      });
  stage.worker = std::make_unique<WorkerNode>(
      flow_, stage.concurrency,
      [this, &stage](const Inputs& inputs, auto& ports) { work(stage, *inputs, ports); }, priority);
  tbb::flow::make_edge(tbb::flow::output_port<0>(*stage.join_node), *stage.worker);
}

void NodeFlow::put(const Delivery& delivery) {
  if (const auto inlet = inlets_.find(delivery.producer); inlet != inlets_.end()) {
    inlet->second.try_put(delivery);
    if (options_.arena != nullptr) options_.arena->wake();
  }
  if (delivery.producer == kSourceIndex) retire(delivery.outputs->sequence);
}

void NodeFlow::gather(Stage& stage, const Delivery& delivery, JoinNode::output_ports_type& ports) {
  const std::scoped_lock lock(stage.join_mutex);
  stage.join.add(delivery.producer, *delivery.outputs);
  while (std::optional<Packet> inputs = stage.join.pop()) {
    runners_[stage.node].note_queued();
    if (++stage.unfinished <= stage.concurrency && options_.arena != nullptr)
      options_.arena->note_ready();
    std::get<0>(ports).try_put(std::make_shared<Packet>(std::move(*inputs)));
  }
}

void NodeFlow::work(Stage& stage, Packet& inputs, WorkerNode::output_ports_type& ports) {
  SleepingArena* const arena = options_.arena;
  if (arena != nullptr) arena->note_begun(runners_[stage.node].expected_s());
  if (std::optional<Packet> outputs = options_.process(stage.node, inputs)) {
    inputs.payloads.clear();  // The node's queue may hold on to the packet.
    const Delivery delivery{stage.node, std::make_shared<const Packet>(std::move(*outputs))};
    if (options_.on_outputs) options_.on_outputs(delivery);
    std::get<0>(ports).try_put(delivery);
    retire(inputs.sequence);
  }
  if (--stage.unfinished >= stage.concurrency && arena != nullptr) arena->note_ready();
  if (arena != nullptr) arena->note_ended();
}

/// The source counts as one of the nodes.
void NodeFlow::retire(std::uint64_t sequence) {
  const std::scoped_lock lock(retirement_mutex_);
  const std::size_t place = sequence - ticks_done_;
  if (place >= nodes_done_.size()) nodes_done_.resize(place + 1);
  ++nodes_done_[place];
  while (!nodes_done_.empty() && nodes_done_.front() > stages_.size()) {
    nodes_done_.pop_front();
    ++ticks_done_;
    if (options_.on_tick_done) options_.on_tick_done(ticks_done_);
  }
}

}  // namespace cairn
