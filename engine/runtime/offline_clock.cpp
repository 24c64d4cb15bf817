#include <numeric>

#include "engine/runtime/clocking.h"
#include "engine/runtime/node_flow.h"

namespace cairn {
namespace {

/// The source spends a credit on each tick, and gets it back when every node has done that tick.
/// That bounds all queues.
class OfflineClock {
 public:
  explicit OfflineClock(const ClockedRun& run) : run_(run) {}

  std::int64_t run() {
    for (std::size_t i = 0; i < run_.graph.ticks_in_flight; ++i) source_.try_put({});
    nodes_.flow().wait_for_all();
    run_.check_end(ticks_, nodes_.ticks_done());
    return last_t_ns_;
  }

 private:
  struct Credit {};

  NodeFlow::Options flow_options() {
    NodeFlow::Options flow{std::vector<std::size_t>(run_.graph.nodes.size() - 1), {}};
    std::iota(flow.nodes.begin(), flow.nodes.end(), kSourceIndex + 1);
    flow.process = [this](std::size_t node, const Packet& inputs) {
      return run_.process(node, inputs);
    };
    flow.on_tick_done = [this, length = run_.source().length()](std::uint64_t done) {
      run_.show_progress(done, length);
      source_.try_put({});
    };
    return flow;
  }

  void start_tick() {
    if (ended_ || run_.control.stop_requested()) return;
    const std::optional<std::int64_t> t_ns = run_.source().advance();
    ended_ = !t_ns;
    if (!t_ns) return;
    last_t_ns_ = *t_ns;
    nodes_.put(
        {kSourceIndex, std::make_shared<const Packet>(run_.source().produce(ticks_++, *t_ns))});
  }

  const ClockedRun run_;
  std::uint64_t ticks_ = 0;
  std::int64_t last_t_ns_ = 0;
  bool ended_ = false;
  NodeFlow nodes_{run_.graph, run_.runners, flow_options()};
  tbb::flow::function_node<Credit> source_{
      nodes_.flow(), tbb::flow::serial,
      [this](Credit /*spent*/) { run_.control.unless_failed([this] { start_tick(); }); }};
};

}  // namespace

std::int64_t clock_offline(const ClockedRun& run) {
  return OfflineClock(run).run();
}

}  // namespace cairn
