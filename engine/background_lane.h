#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

#include "engine/join.h"
#include "engine/latest_values.h"
#include "engine/node_runner.h"
#include "engine/run_control.h"

namespace cairn {

/// For each node, whether it runs in the background. In a live graph those are the nodes that feed
/// a delayed edge, which says that their results may come late, and all that wait for them.
std::vector<bool> background_nodes(const Graph& graph);

/// Runs the background nodes on a thread of their own, where they take neither a worker nor a
/// tick in flight from the others. They still see every tick, in order.
class BackgroundLane {
 public:
  BackgroundLane(const Graph& graph, std::deque<NodeRunner>& runners, LatestValues& latest,
                 RunControl& control);

  /// Takes what the background needs of any node's outputs. Thread-safe.
  void add(std::size_t producer, const Packet& outputs);

  /// How many of the first `ticks` some background node has yet to do.
  [[nodiscard]] std::uint64_t backlog(std::uint64_t ticks) const;

  /// Waits for the work that is left.
  void drain() { thread_ = {}; }

 private:
  struct Job {
    std::size_t node = 0;
    Packet inputs;
  };

  std::optional<Job> next_job(const std::stop_token& closing);
  void work(const std::stop_token& closing);

  std::deque<NodeRunner>& runners_;
  LatestValues& latest_;
  RunControl& control_;
  std::mutex mutex_;
  std::condition_variable_any job_added_;
  std::map<std::size_t, Join> joins_;
  /// By tick and node: the oldest tick goes first, so a checkpoint is saved before new work.
  std::map<std::pair<std::uint64_t, std::size_t>, Packet> jobs_;
  std::jthread thread_;
};

}  // namespace cairn
