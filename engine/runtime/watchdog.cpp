#include "engine/runtime/watchdog.h"

#include <fmt/format.h>

#include <algorithm>
#include <condition_variable>
#include <utility>

#include "engine/runtime/join.h"

namespace cairn {
namespace {

/// A source that gives ticks notices an interrupt itself. One that is blocked has to be woken.
constexpr double kIntervalWhileBusyS = 1;
constexpr double kIntervalWhileIdleS = 0.25;

/// The inputs of `node` whose producers have not yet made what its next tick needs.
std::vector<std::string> awaited_inputs(const Graph& graph, std::size_t node,
                                        const std::vector<Activity>& activities) {
  std::vector<std::string> inputs;
  for (const Edge& edge : graph.edges) {
    if (edge.to.node != node || gives_latest(graph, edge)) continue;
    if (activities[edge.from.node].next_tick + edge.delay > activities[node].next_tick) continue;
    const GraphNode& from = graph.nodes[edge.from.node];
    inputs.push_back(fmt::format("input '{}' from {}.{}",
                                 graph.nodes[node].type.inputs[edge.to.port].name, from.name,
                                 from.type.outputs[edge.from.port].name));
  }
  return inputs;
}

std::string describe_activity(const Graph& graph, std::size_t node,
                              const std::vector<Activity>& activities) {
  const Activity& activity = activities[node];
  const std::uint64_t tick = activity.next_tick;
  if (activity.state == Activity::kFinishing) return "is finishing";
  if (activity.state == Activity::kProcessing) return fmt::format("is working on tick {}", tick);
  if (activity.state == Activity::kAdvancing) return fmt::format("waits for tick {}'s data", tick);
  if (node == kSourceIndex || tick >= activities[kSourceIndex].next_tick) return "";
  const std::vector<std::string> inputs = awaited_inputs(graph, node, activities);
  if (inputs.empty()) return fmt::format("waits for a thread at tick {}", tick);
  return fmt::format("waits at tick {} for {}", tick, fmt::join(inputs, " and "));
}

std::string stall_report(const Graph& graph, const std::vector<Activity>& activities,
                         double stall_s) {
  std::string report = fmt::format("no node has completed a tick for {:g} s", stall_s);
  for (std::size_t node = 0; node < activities.size(); ++node) {
    const std::string doing = describe_activity(graph, node, activities);
    if (!doing.empty()) report += fmt::format("\n  '{}' {}", graph.nodes[node].name, doing);
  }
  return report;
}

/// False once the thread is to end.
bool wait_one_interval(const std::stop_token& dismissed, double stall_s, bool is_busy) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  const std::chrono::duration<double> interval(
      std::clamp(stall_s / 4, 0.01, is_busy ? kIntervalWhileBusyS : kIntervalWhileIdleS));
  std::condition_variable_any().wait_for(lock, dismissed, interval, [] { return false; });
  return !dismissed.stop_requested();
}

}  // namespace

std::jthread start_watchdog(const Graph& graph, const std::deque<NodeRunner>& runners,
                            const RunOptions& options, RunControl& control) {
  return std::jthread([&](const std::stop_token& dismissed) {
    std::uint64_t progress_seen = 0;
    auto last_progress = Stopwatch::now();
    bool reported = false;
    bool is_busy = false;
    while (wait_one_interval(dismissed, options.stall_s, is_busy)) {
      control.stop_requested();  // Wakes a blocked source after an interrupt.
      std::vector<Activity> activities;
      std::uint64_t progress = 0;
      for (const NodeRunner& runner : runners) {
        const Activity& activity = activities.emplace_back(runner.activity());
        // Rises whenever a tick is started or completed.
        progress += 2 * activity.next_tick + (activity.state == Activity::kProcessing ? 1 : 0);
      }
      is_busy = std::exchange(progress_seen, progress) != progress;
      if (is_busy) {
        last_progress = Stopwatch::now();
        reported = false;
      } else if (!reported && to_seconds(Stopwatch::now() - last_progress) >= options.stall_s) {
        reported = true;
        if (options.on_stall) options.on_stall(stall_report(graph, activities, options.stall_s));
      }
    }
  });
}

}  // namespace cairn
