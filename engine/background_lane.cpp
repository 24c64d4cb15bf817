#include "engine/background_lane.h"

#include <tbb/task_arena.h>
#include <unistd.h>

#include <tuple>

namespace cairn {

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

BackgroundLane::BackgroundLane(const Graph& graph, std::deque<NodeRunner>& runners,
                               LatestValues& latest, RunControl& control)
    : runners_(runners), latest_(latest), control_(control) {
  const std::vector<bool> background = background_nodes(graph);
  for (std::size_t node = 0; node < graph.nodes.size(); ++node) {
    if (background[node]) joins_.try_emplace(node, graph, node);
  }
  if (joins_.empty()) return;
  thread_ = std::jthread([this](const std::stop_token& closing) {
    constexpr int kNiceness = 5;
    std::ignore = nice(kNiceness);  // On Linux, of this thread alone.
    // In an arena of one, a node's parallel loop cannot borrow the foreground's workers.
    tbb::task_arena(1).execute([&] { work(closing); });
  });
}

void BackgroundLane::add(std::size_t producer, const Packet& outputs) {
  if (joins_.empty()) return;
  const std::scoped_lock lock(mutex_);
  for (auto& [node, join] : joins_) {
    join.add(producer, outputs);
    while (const std::optional<Packet> inputs = join.pop()) {
      runners_[node].note_queued();
      jobs_.emplace(std::pair(inputs->sequence, node), *inputs);
    }
  }
  if (!jobs_.empty()) job_added_.notify_one();
}

std::uint64_t BackgroundLane::backlog(std::uint64_t ticks) const {
  std::uint64_t done = ticks;
  for (const auto& [node, join] : joins_)
    done = std::min(done, runners_[node].activity().next_tick);
  return ticks - done;
}

std::optional<BackgroundLane::Job> BackgroundLane::next_job(const std::stop_token& closing) {
  std::unique_lock lock(mutex_);
  if (!job_added_.wait(lock, closing, [this] { return !jobs_.empty(); })) return std::nullopt;
  const auto oldest = jobs_.extract(jobs_.begin());
  return Job{oldest.key().second, std::move(oldest.mapped())};
}

void BackgroundLane::work(const std::stop_token& closing) {
  while (const std::optional<Job> job = next_job(closing)) {
    control_.unless_failed([&] {
      const Packet outputs = runners_[job->node].process(latest_.added_to(job->inputs, job->node));
      latest_.post(job->node, outputs);
      add(job->node, outputs);
    });
  }
}

}  // namespace cairn
