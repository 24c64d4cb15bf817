#pragma once

#include <tbb/flow_graph.h>
#include <deque>
#include <functional>
#include "engine/runtime/join.h"
#include "engine/runtime/node_runner.h"
#include "engine/runtime/sleeping_arena.h"

namespace cairn {

/// One node's outputs of one tick.
struct Delivery {
  std::size_t producer = 0;
  std::shared_ptr<const Packet> outputs;
};

/// Some nodes of a pipeline as a oneTBB flow graph, in the arena that it is made in:
///
///     inlets -> [join -> worker] for each node, along the pipeline's edges
///
/// Each node sees every tick, a stateful one in order. Idle nodes are left out.
class NodeFlow {
 public:
  struct Options {
    std::vector<std::size_t> nodes;
    /// Gives a node's outputs, or nothing once the run has failed. Must not throw, nor may the
    /// rest.
    std::function<std::optional<Packet>(std::size_t node, Packet& inputs)> process;
    /// Called, one call at a time, whenever one more tick has passed all the nodes.
    std::function<void(std::uint64_t ticks_done)> on_tick_done{};
    std::function<void(const Delivery&)> on_outputs{};
    SleepingArena* arena = nullptr;  ///< If the flow is made in one.
  };

  NodeFlow(const Graph& graph, std::deque<NodeRunner>& runners, Options options);

  /// Takes the outputs of the source, or of another flow's node. Thread-safe.
  void put(const Delivery& delivery);

  [[nodiscard]] std::uint64_t ticks_done() const { return ticks_done_; }
  [[nodiscard]] tbb::flow::graph& flow() { return flow_; }

 private:
  using Inputs = std::shared_ptr<Packet>;
  // A function_node may start its next body before its last result is forwarded, which reorders. A
  // multifunction_node emits from inside its body. A lightweight one runs on the sender's thread.
  using JoinNode =
      tbb::flow::multifunction_node<Delivery, std::tuple<Inputs>, tbb::flow::queueing_lightweight>;
  using WorkerNode = tbb::flow::multifunction_node<Inputs, std::tuple<Delivery>>;

  struct Stage {
    Stage(std::size_t index, Join inputs) : node(index), join(std::move(inputs)) {}

    std::size_t node;
    int concurrency = 1;
    std::atomic<int> unfinished = 0;  ///< Ticks that have left the join.
    std::mutex join_mutex;
    Join join;
    std::unique_ptr<JoinNode> join_node;
    std::unique_ptr<WorkerNode> worker;
  };

  void add_stage(const Graph& graph, std::size_t node, Join join);
  void gather(Stage& stage, const Delivery& delivery, JoinNode::output_ports_type& ports);
  void work(Stage& stage, Packet& inputs, WorkerNode::output_ports_type& ports);
  void retire(std::uint64_t sequence);

  std::deque<NodeRunner>& runners_;
  const Options options_;
  std::mutex retirement_mutex_;
  std::deque<std::size_t> nodes_done_;  ///< For each tick from `ticks_done_` on.
  std::atomic<std::uint64_t> ticks_done_ = 0;

  tbb::flow::graph flow_;
  std::map<std::size_t, tbb::flow::broadcast_node<Delivery>> inlets_;
  std::deque<Stage> stages_;
};

}  // namespace cairn
