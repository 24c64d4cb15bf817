#include "engine/node_runner.h"

#include <fmt/format.h>
#include <tbb/task_arena.h>

namespace cairn {
namespace {

constexpr std::size_t kWarningsKept = 10;

double seconds(Stopwatch::duration duration) {
  return std::chrono::duration<double>(duration).count();
}

void add_traffic(const Packet& packet, Traffic& traffic) {
  for (const Payload& payload : packet.payloads) {
    if (!payload) continue;
    ++traffic.messages;
    traffic.bytes += payload->size();
  }
}

}  // namespace

NodeRunner::NodeRunner(const Graph& graph, std::size_t index)
    : spec_(graph.nodes[index]), profile_{spec_.name, spec_.type.name} {
  for (const Edge& edge : graph.edges) {
    if (edge.from.node == index) connected_.insert(spec_.type.outputs[edge.from.port].name);
    if (edge.to.node == index) connected_.insert(spec_.type.inputs[edge.to.port].name);
  }
  const auto start = Stopwatch::now();
  try {
    node_ = spec_.type.create(spec_.parameters);
    node_->connect(connections_of(graph, index));
  } catch (...) {
    rethrow_named("to start");
  }
  profile_.setup_s = seconds(Stopwatch::now() - start);
}

Packet NodeRunner::process(const Packet& inputs) {
  return process_since(Stopwatch::now(), inputs);
}

std::optional<Packet> NodeRunner::produce(std::uint64_t sequence) {
  const auto start = Stopwatch::now();
  std::optional<std::int64_t> t_ns;
  try {
    t_ns = tbb::this_task_arena::isolate([&] { return source().advance(); });
  } catch (...) {
    rethrow_named(fmt::format("at tick {}", sequence));
  }
  if (!t_ns) return std::nullopt;
  return process_since(start,
                       {sequence, *t_ns, std::vector<Payload>(spec_.type.inputs.size()), start});
}

Packet NodeRunner::process_since(Stopwatch::time_point start, const Packet& inputs) {
  NodeTick tick(spec_.type, connected_, inputs);
  try {
    // Otherwise a thread that waits in the node's own parallel loop could pick up another node.
    tbb::this_task_arena::isolate([&] { node_->process(tick); });
  } catch (...) {
    rethrow_named(fmt::format("at tick {}", inputs.sequence));
  }
  const auto end = Stopwatch::now();
  const std::scoped_lock lock(records_mutex_);
  profile_.latency.add(seconds(end - start));
  profile_.queue_wait.add(seconds(start - inputs.ready_at));
  record(tick);
  return tick.outputs();
}

Packet NodeRunner::finish(const Packet& inputs) {
  const auto start = Stopwatch::now();
  NodeTick tick(spec_.type, connected_, inputs);
  try {
    node_->finish(tick);
  } catch (...) {
    rethrow_named("at the end of the stream");
  }
  profile_.finish_s = seconds(Stopwatch::now() - start);
  record(tick);
  return tick.outputs();
}

std::vector<std::string> NodeRunner::summary() const {
  std::vector<std::string> lines;
  for (const auto& [sequence, line] : summary_) lines.push_back(line);
  for (const auto& [sequence, line] : first_warnings_) lines.push_back("warning: " + line);
  if (further_warnings_ > 0) {
    lines.push_back(
        fmt::format("warning: {} more from '{}' in the log", further_warnings_, spec_.name));
  }
  return lines;
}

void NodeRunner::rethrow_named(const std::string& when) const {
  const std::string failed = fmt::format("node '{}' failed {}: ", spec_.name, when);
  try {
    throw;
  } catch (const InputError& error) {
    throw InputError(failed + error.what());
  } catch (const std::exception& error) {
    throw std::runtime_error(failed + error.what());
  } catch (...) {
    throw std::runtime_error(failed + "unknown exception");
  }
}

void NodeRunner::record(const NodeTick& tick) {
  add_traffic(tick.inputs(), profile_.in);
  add_traffic(tick.outputs(), profile_.out);
  profile_.serialization_s += seconds(tick.serialization_time());
  const Remarks& remarks = tick.remarks();
  for (const auto& [name, amount] : remarks.counters) profile_.counters[name] += amount;
  for (const std::string& line : remarks.summary) summary_.emplace(tick.sequence(), line);
  for (const std::string& line : remarks.warnings) first_warnings_.emplace(tick.sequence(), line);
  for (; first_warnings_.size() > kWarningsKept; ++further_warnings_) {
    first_warnings_.erase(std::prev(first_warnings_.end()));
  }
}

}  // namespace cairn
