#include <numeric>

#include "engine/runtime/clocking.h"
#include "engine/runtime/node_flow.h"

namespace cairn {
namespace {

/// The source spends a credit on each tick, and gets it back when every node has done that tick.
/// That bounds all queues.
class OfflineClock {
 public:
  OfflineClock(const Graph& graph, std::deque<NodeRunner>& runners, const RunOptions& options,
               RunControl& control)
      : graph_(graph), runners_(runners), options_(options), control_(control) {}

  std::int64_t run() {
    for (std::size_t i = 0; i < graph_.ticks_in_flight; ++i) source_.try_put({});
    nodes_.flow().wait_for_all();
    control_.rethrow_failure();
    if (nodes_.ticks_done() != ticks_)
      throw std::logic_error("the graph stalled with ticks in flight");
    return last_t_ns_;
  }

 private:
  struct Credit {};

  NodeFlow::Options flow_options() {
    NodeFlow::Options flow{std::vector<std::size_t>(graph_.nodes.size() - 1), {}};
    std::iota(flow.nodes.begin(), flow.nodes.end(), kSourceIndex + 1);
    flow.process = [this](std::size_t node, const Packet& inputs) {
      std::optional<Packet> outputs;
      control_.unless_failed([&] { outputs = runners_[node].process(inputs); });
      return outputs;
    };
    flow.on_tick_done = [this, length = runners_.front().length()](std::uint64_t done) {
      if (options_.on_progress) control_.unless_failed([&] { options_.on_progress(done, length); });
      source_.try_put({});
    };
    return flow;
  }

  void start_tick() {
    if (ended_ || control_.stop_requested()) return;
    const std::optional<std::int64_t> t_ns = runners_.front().advance();
    ended_ = !t_ns;
    if (!t_ns) return;
    last_t_ns_ = *t_ns;
    nodes_.put(
        {kSourceIndex, std::make_shared<const Packet>(runners_.front().produce(ticks_++, *t_ns))});
  }

  const Graph& graph_;
  std::deque<NodeRunner>& runners_;
  const RunOptions& options_;
  RunControl& control_;
  std::uint64_t ticks_ = 0;
  std::int64_t last_t_ns_ = 0;
  bool ended_ = false;
  NodeFlow nodes_{graph_, runners_, flow_options()};
  tbb::flow::function_node<Credit> source_{
      nodes_.flow(), tbb::flow::serial,
      [this](Credit /*spent*/) { control_.unless_failed([this] { start_tick(); }); }};
};

}  // namespace

std::int64_t clock_offline(const Graph& graph, std::deque<NodeRunner>& runners,
                           const RunOptions& options, RunControl& control) {
  return OfflineClock(graph, runners, options, control).run();
}

}  // namespace cairn
