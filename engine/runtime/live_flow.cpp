#include "engine/runtime/live_flow.h"

#include <tbb/task_arena.h>

#include <algorithm>

#include <spdlog/spdlog.h>
#include "engine/runtime/latest_values.h"
#include "engine/runtime/worker_pool.h"

namespace cairn {
namespace {

class LiveFlow {
 public:
  LiveFlow(const Graph& graph, std::deque<NodeRunner>& runners, const RunOptions& options,
           RunControl& control)
      : graph_(graph), runners_(runners), options_(options), control_(control) {}

  std::int64_t run() {
    control_.unless_failed([this] { play(); });
    foreground_.drain();
    background_.drain();
    control_.rethrow_failure();
    if (foreground_.pending(ticks_) + background_.pending(ticks_) > 0) {
      throw std::logic_error("the graph stalled with ticks in flight");
    }
    return last_t_ns_;
  }

 private:
  WorkerPool::Options pool_options(bool background) {
    WorkerPool::Options pool{
        {}, background ? 1 : tbb::this_task_arena::max_concurrency(), background, {}};
    const std::vector<bool> in_background = background_nodes(graph_);
    for (std::size_t node = kSourceIndex + 1; node < graph_.nodes.size(); ++node) {
      if (in_background[node] == background) pool.nodes.push_back(node);
    }
    pool.process = [this](std::size_t node, const Packet& inputs) {
      control_.unless_failed(
          [&] { deliver(node, runners_[node].process(latest_.added_to(inputs, node))); });
    };
    if (!background && options_.on_progress) {
      pool.on_tick_done = [this, length = runners_.front().length()](std::uint64_t done) {
        options_.on_progress(done, length);
      };
    }
    return pool;
  }

  void deliver(std::size_t node, const Packet& outputs) {
    latest_.post(node, outputs);
    background_.add(node, outputs);
    foreground_.add(node, outputs);
  }

  /// The counter of the reason to drop a tick at `t_ns`; null if there is none.
  [[nodiscard]] const char* reason_to_drop(std::int64_t t_ns) const {
    if (ticks_ > 0 && t_ns <= last_t_ns_) return kDropsBadTime;
    if (foreground_.pending(ticks_) >= graph_.ticks_in_flight) return kDropsOverload;
    if (background_.pending(ticks_) >= graph_.backlog_ticks) return kDropsBacklog;
    return nullptr;
  }

  void warn_if_clock_went_back(std::int64_t t_ns) {
    constexpr int kNoStrayStamps = 10;
    if (t_ns > last_t_ns_ || ++behind_in_a_row_ != kNoStrayStamps) return;
    spdlog::warn(
        "the clock of '{}' has stopped or gone back, and is {:.3g} s behind; every frame is "
        "dropped until it catches up, so start the run again",
        graph_.nodes[kSourceIndex].name,
        1e-9 * (static_cast<double>(last_t_ns_) - static_cast<double>(t_ns)));
  }

  void play() {
    NodeRunner& source = runners_.front();
    while (!control_.stop_requested()) {
      const std::optional<std::int64_t> t_ns = source.advance();
      if (!t_ns) return;
      if (const char* reason = reason_to_drop(*t_ns)) {
        source.count_drop(reason);
        warn_if_clock_went_back(*t_ns);
        continue;
      }
      behind_in_a_row_ = 0;
      last_t_ns_ = *t_ns;
      deliver(kSourceIndex, source.produce(ticks_++, *t_ns));
    }
  }

  const Graph& graph_;
  std::deque<NodeRunner>& runners_;
  const RunOptions& options_;
  RunControl& control_;
  std::uint64_t ticks_ = 0;
  std::int64_t last_t_ns_ = 0;
  int behind_in_a_row_ = 0;
  LatestValues latest_{graph_};
  WorkerPool background_{graph_, runners_, pool_options(true)};
  WorkerPool foreground_{graph_, runners_, pool_options(false)};
};

}  // namespace

std::vector<bool> background_nodes(const Graph& graph) {
  std::vector<bool> background(graph.nodes.size());
  for (std::size_t node = kSourceIndex + 1; node < graph.nodes.size(); ++node) {
    background[node] = std::ranges::any_of(graph.edges, [&](const Edge& edge) {
      if (gives_latest(graph, edge)) return edge.from.node == node && edge.to.node != node;
      return edge.to.node == node && background[edge.from.node];
    });
  }
  return background;
}

std::int64_t flow_live(const Graph& graph, std::deque<NodeRunner>& runners,
                       const RunOptions& options, RunControl& control) {
  return LiveFlow(graph, runners, options, control).run();
}

}  // namespace cairn
