#include "engine/runtime/node_runner.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <tbb/task_arena.h>
#include "engine/profiling/cpu_meter.h"
#include "engine/runtime/crash_report.h"
#include "engine/runtime/may_idle.h"

namespace cairn {
namespace {

constexpr std::size_t kWarningsKept = 10;
constexpr double kFading = 0.5;  ///< Of a long tick's memory, at each later one.
/// Nodes start and finish one at a time, so all CPU time in between is theirs, on any thread.
constexpr clockid_t kWhileAlone = CLOCK_PROCESS_CPUTIME_ID;

void add_traffic(const Payload& payload, Traffic& traffic) {
  if (!payload) return;
  ++traffic.messages;
  traffic.bytes += payload->size();
}

}  // namespace

NodeRunner::NodeRunner(const Graph& graph, std::size_t index, Trace& trace,
                       const std::stop_token& stop)
    : spec_(graph.nodes[index]),
      label_(fmt::format("'{}' (type {})", spec_.name, spec_.type.name)),
      live_(graph.live),
      trace_(trace),
      profile_{spec_.name, spec_.type.name, spec_.type.kind == NodeKind::kStateless} {
  profile_.outputs.resize(spec_.type.outputs.size());
  const Connections edges = connections_of(graph, index);
  for (const Connection& input : edges.inputs) connected_.insert(input.port);
  for (const Connection& output : edges.outputs) connected_.insert(output.port);
  const auto start = Stopwatch::now();
  const double start_cpu_s = cpu_seconds(kWhileAlone);
  try {
    const WorkingFor working(label_);
    node_ = spec_.type.create(spec_.parameters);
    if (index == kSourceIndex) source().set_stop_token(stop);
    node_->connect(edges);
    is_idle_ = is_switched_off(*node_);
  } catch (...) {
    rethrow_named("to start");
  }
  profile_.setup_s = to_seconds(Stopwatch::now() - start);
  profile_.cpu_s = cpu_seconds(kWhileAlone) - start_cpu_s;
  trace_.add(spec_.name, "setup", 0, start);
}

NodeRunner::~NodeRunner() {
  const WorkingFor working(label_);
  node_.reset();
}

void NodeRunner::note_readers_idle() {
  if (dynamic_cast<const IdleWithItsReaders*>(node_.get()) != nullptr) is_idle_ = true;
}

Packet NodeRunner::process(const Packet& inputs) {
  --queued_;
  return process_since(Stopwatch::now(), inputs);
}

std::optional<std::int64_t> NodeRunner::advance() {
  const CpuMeter cpu;
  std::optional<std::int64_t> t_ns;
  state_ = Activity::kAdvancing;
  try {
    const WorkingFor working(label_);
    t_ns = tbb::this_task_arena::isolate([&] { return source().advance(); });
  } catch (...) {
    rethrow_named(fmt::format("at tick {}", profile_.latency.count()));
  }
  state_ = Activity::kIdle;
  // A live source spends `advance` waiting for the world, which is not work.
  const auto end = Stopwatch::now();
  arrival_ = live_ ? end : cpu.begun();
  profile_.cpu_s += cpu.stop(end);
  return t_ns;
}

Packet NodeRunner::produce(std::uint64_t sequence, std::int64_t t_ns) {
  return process_since(arrival_, {sequence, t_ns, std::vector<Payload>(spec_.type.inputs.size()),
                                  arrival_, arrival_});
}

void NodeRunner::count_drop(const char* cause) {
  ++profile_.counters[kDrops];
  if (++profile_.counters[cause] == 1) {
    spdlog::warn("'{}' dropped a frame; the profile counts it and any more as {}", spec_.name,
                 cause);
  }
  trace_.add(spec_.name + " drop", cause, profile_.latency.count(), arrival_);
}

Packet NodeRunner::process_since(Stopwatch::time_point start, const Packet& inputs) {
  const std::uint64_t queue_depth = queued_;
  std::unique_lock lock(records_mutex_);
  processing_.push_back(inputs.sequence);
  lock.unlock();

  NodeTick tick(spec_.type, connected_, inputs);
  if (inputs.sequence == 0) warn_of_setup(tick);
  const CpuMeter cpu;
  try {
    const WorkingFor working(label_);
    // Otherwise a thread that waits in the node's own parallel loop could pick up another node.
    tbb::this_task_arena::isolate([&] { node_->process(tick); });
  } catch (...) {
    rethrow_named(fmt::format("at tick {}", inputs.sequence));
  }
  const auto end = Stopwatch::now();
  const double cpu_s = cpu.stop(end);
  trace_.add(spec_.name, "process", inputs.sequence, start);

  lock.lock();
  std::erase(processing_, inputs.sequence);
  recent_longest_s_ = std::max(to_seconds(end - cpu.begun()),
                               profile_.latency.count() == 0 ? 0 : kFading * recent_longest_s_);
  profile_.cpu_s += cpu_s;
  profile_.latency.add(to_seconds(end - start));
  profile_.queue_wait.add(to_seconds(start - inputs.ready_at));
  profile_.from_source.add(to_seconds(end - inputs.arrived_at));
  profile_.queue_depth_sum += queue_depth;
  profile_.queue_depth_max = std::max(profile_.queue_depth_max, queue_depth);
  record(tick);
  return tick.take_outputs();
}

Packet NodeRunner::finish(const Packet& inputs) {
  const auto start = Stopwatch::now();
  const double start_cpu_s = cpu_seconds(kWhileAlone);
  NodeTick tick(spec_.type, connected_, inputs);
  if (is_idle_) warn_of_setup(tick);
  state_ = Activity::kFinishing;
  try {
    const WorkingFor working(label_);
    node_->finish(tick);
  } catch (...) {
    record(tick);  // Its warnings may say why.
    rethrow_named("at the end of the stream");
  }
  state_ = Activity::kIdle;
  profile_.finish_s = to_seconds(Stopwatch::now() - start);
  profile_.cpu_s += cpu_seconds(kWhileAlone) - start_cpu_s;
  trace_.add(spec_.name, "finish", inputs.sequence, start);
  record(tick);
  return tick.outputs();
}

Activity NodeRunner::activity() const {
  const std::scoped_lock lock(records_mutex_);
  if (is_idle_) return {state_, Activity::kNoTick};
  if (processing_.empty()) return {state_, profile_.latency.count()};
  return {Activity::kProcessing, std::ranges::min(processing_)};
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

void NodeRunner::warn_of_setup(Tick& tick) const {
  for (const std::string& warning : spec_.warnings) tick.warn(warning);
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
  for (const Payload& payload : tick.inputs().payloads) add_traffic(payload, profile_.in);
  for (std::size_t port = 0; port < profile_.outputs.size(); ++port) {
    add_traffic(tick.outputs().payloads[port], profile_.out);
    add_traffic(tick.outputs().payloads[port], profile_.outputs[port]);
  }
  profile_.serialization_s += to_seconds(tick.serialization_time());
  const Remarks& remarks = tick.remarks();
  for (const auto& [name, amount] : remarks.counters) profile_.counters[name] += amount;
  for (const std::string& line : remarks.summary) summary_.emplace(tick.sequence(), line);
  for (const std::string& line : remarks.warnings) first_warnings_.emplace(tick.sequence(), line);
  for (; first_warnings_.size() > kWarningsKept; ++further_warnings_) {
    first_warnings_.erase(std::prev(first_warnings_.end()));
  }
}

}  // namespace cairn
