#include "engine/run.h"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include "engine/tick_flow.h"

namespace cairn {
namespace {

/// Finishes the nodes in graph order, each with what those before it wrote in their `finish`.
void finish_nodes(const Graph& graph, std::deque<NodeRunner>& runners, const StreamEnd& end) {
  std::vector<Packet> outputs;
  for (std::size_t node = 0; node < graph.nodes.size(); ++node) {
    Packet inputs{end.ticks, end.last_t_ns};
    inputs.payloads.resize(graph.nodes[node].type.inputs.size());
    for (const Edge& edge : graph.edges) {
      if (edge.to.node != node || edge.delay > 0) continue;
      inputs.payloads[edge.to.port] = outputs[edge.from.node].payloads[edge.from.port];
    }
    outputs.push_back(runners[node].finish(inputs));
  }
}

RunResult run_in_arena(const Graph& graph, const RunOptions& options) {
  const auto start = Stopwatch::now();
  std::deque<NodeRunner> runners;
  for (std::size_t node = 0; node < graph.nodes.size(); ++node) runners.emplace_back(graph, node);
  const StreamEnd end = flow_ticks(graph, runners, options);
  finish_nodes(graph, runners, end);

  RunResult result;
  result.profile = {.ticks = end.ticks,
                    .threads = tbb::this_task_arena::max_concurrency(),
                    .wall_s = std::chrono::duration<double>(Stopwatch::now() - start).count(),
                    .interrupted = end.interrupted};
  for (const NodeRunner& runner : runners) {
    result.profile.nodes.push_back(runner.profile());
    for (std::string& line : runner.summary()) result.summary.push_back(std::move(line));
  }
  return result;
}

}  // namespace

RunResult run_graph(const Graph& graph, const RunOptions& options) {
  const int threads = options.threads > 0 ? options.threads : tbb::info::default_concurrency();
  // The global limit also holds for libraries with an arena of their own, such as OpenCV.
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  return tbb::task_arena(threads).execute([&] { return run_in_arena(graph, options); });
}

}  // namespace cairn
