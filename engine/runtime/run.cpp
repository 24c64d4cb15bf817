#include "engine/runtime/run.h"

#include <fmt/format.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include "engine/runtime/clocking.h"
#include "engine/runtime/watchdog.h"

namespace cairn {
namespace {

std::string drops_summary(const Profile& profile) {
  const NodeProfile& source = profile.nodes[kSourceIndex];
  return fmt::format(
      "Live: {} ticks processed, {} dropped ({} for overload, {} for the background's backlog, {} "
      "for a time that repeats or goes back).",
      profile.ticks, source.counter(kDrops), source.counter(kDropsOverload),
      source.counter(kDropsBacklog), source.counter(kDropsBadTime));
}

class GraphRun {
 public:
  GraphRun(const Graph& graph, const RunOptions& options) : graph_(graph), options_(options) {
    for (std::size_t node = 0; node < graph.nodes.size(); ++node) {
      runners_.emplace_back(graph, node, trace_, control_.stop_token());
    }
    for (std::size_t node = graph.nodes.size() - 1; node > kSourceIndex; --node) {
      const auto is_read = [&](const Edge& edge) {
        return edge.from.node == node && !runners_[edge.to.node].is_idle();
      };
      if (std::ranges::none_of(graph.edges, is_read)) runners_[node].note_readers_idle();
    }
  }

  RunResult run() {
    control_.unless_failed([this] {
      const std::jthread watchdog = start_watchdog(graph_, runners_, options_, control_);
      const auto clock = graph_.live ? clock_live : clock_offline;
      const std::int64_t last_t_ns = clock({graph_, runners_, options_, control_});
      interrupted_ = control_.stop_token().stop_requested();
      finish_nodes(last_t_ns);
    });
    const bool traced = trace_.close();
    RunResult result{profile(), {}};
    if (graph_.live) result.summary.push_back(drops_summary(result.profile));
    for (const NodeRunner& runner : runners_) {
      for (std::string& line : runner.summary()) result.summary.push_back(std::move(line));
    }
    try {
      control_.rethrow_failure();
      if (!traced) throw std::runtime_error("cannot write " + options_.trace.string());
    } catch (const std::exception& error) {
      result.profile.error = error.what();
      if (options_.on_failure) options_.on_failure(result);
      throw;
    }
    return result;
  }

 private:
  [[nodiscard]] std::uint64_t ticks() const { return runners_.front().profile().latency.count(); }

  /// Finishes the nodes in graph order, each with what those before it wrote in their `finish`.
  void finish_nodes(std::int64_t last_t_ns) {
    std::vector<Packet> outputs;
    for (std::size_t node = 0; node < graph_.nodes.size(); ++node) {
      Packet inputs{ticks(), last_t_ns};
      inputs.payloads.resize(graph_.nodes[node].type.inputs.size());
      for (const Edge& edge : graph_.edges) {
        if (edge.to.node != node || edge.delay > 0) continue;
        inputs.payloads[edge.to.port] = outputs[edge.from.node].payloads[edge.from.port];
      }
      outputs.push_back(runners_[node].finish(inputs));
    }
  }

  [[nodiscard]] Profile profile() const {
    Profile profile{.ticks = ticks(),
                    .threads = tbb::this_task_arena::max_concurrency(),
                    .wall_s = to_seconds(Stopwatch::now() - start_),
                    .cpu_s = cpu_seconds(CLOCK_PROCESS_CPUTIME_ID) - start_cpu_s_,
                    .live = graph_.live,
                    .interrupted = interrupted_};
    const std::vector<bool> background = background_nodes(graph_);
    for (std::size_t node = 0; node < runners_.size(); ++node) {
      profile.nodes.push_back(runners_[node].profile());
      profile.nodes.back().background = background[node];
    }
    for (const Edge& edge : graph_.edges) {
      const NodeType& from = graph_.nodes[edge.from.node].type;
      profile.edges.push_back({edge.from.node, from.outputs[edge.from.port].name, edge.to.node,
                               graph_.nodes[edge.to.node].type.inputs[edge.to.port].name,
                               edge.delay, profile.nodes[edge.from.node].outputs[edge.from.port]});
    }
    return profile;
  }

  const Graph& graph_;
  const RunOptions& options_;
  const Stopwatch::time_point start_ = Stopwatch::now();
  const double start_cpu_s_ = cpu_seconds(CLOCK_PROCESS_CPUTIME_ID);
  Trace trace_{options_.trace};
  RunControl control_{options_.stop};
  std::deque<NodeRunner> runners_;
  bool interrupted_ = false;
};

}  // namespace

RunResult run_graph(const Graph& graph, const RunOptions& options) {
  const int threads = options.threads > 0 ? options.threads : tbb::info::default_concurrency();
  // The global limit also holds for libraries with an arena of their own, such as OpenCV.
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  return tbb::task_arena(threads).execute([&] { return GraphRun(graph, options).run(); });
}

}  // namespace cairn
