#pragma once

#include <atomic>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "engine/config/graph.h"
#include "engine/profiling/profile.h"
#include "engine/profiling/trace.h"
#include "engine/runtime/node_tick.h"

namespace cairn {

/// What a node is doing now.
struct Activity {
  enum State { kIdle, kAdvancing, kProcessing, kFinishing };
  /// The next tick of a node that gets none: later than any.
  static constexpr std::uint64_t kNoTick = std::uint64_t{1} << 62;

  State state = kIdle;
  std::uint64_t next_tick = 0;  ///< The first that it has not completed.
};

/// Owns one node of a graph and makes every call to it: timed, and named in any exception.
class NodeRunner {
 public:
  NodeRunner(const Graph& graph, std::size_t index, Trace& trace, const std::stop_token& stop);
  NodeRunner(const NodeRunner&) = delete;
  NodeRunner& operator=(const NodeRunner&) = delete;
  ~NodeRunner();

  /// See MayIdle.
  [[nodiscard]] bool is_idle() const { return is_idle_; }
  /// For before the first tick. See IdleWithItsReaders.
  void note_readers_idle();
  /// Says that one more tick is ready for `process`.
  void note_queued() { ++queued_; }
  /// Thread-safe if the node is stateless.
  Packet process(const Packet& inputs);
  Packet finish(const Packet& inputs);

  // For the source: each `advance` that gives a time is followed by `produce` or `count_drop`.
  std::optional<std::int64_t> advance();
  Packet produce(std::uint64_t sequence, std::int64_t t_ns);
  void count_drop(const char* cause);
  [[nodiscard]] std::optional<std::uint64_t> length() const { return source().length(); }

  /// How long its next tick may take, to judge by the recent ones. Thread-safe.
  [[nodiscard]] double expected_s() const { return recent_longest_s_; }
  /// Thread-safe.
  [[nodiscard]] Activity activity() const;
  [[nodiscard]] const NodeProfile& profile() const { return profile_; }
  /// The node's summary lines and warnings, in tick order.
  [[nodiscard]] std::vector<std::string> summary() const;

 private:
  [[nodiscard]] Source& source() const { return dynamic_cast<Source&>(*node_); }
  Packet process_since(Stopwatch::time_point start, const Packet& inputs);
  [[noreturn]] void rethrow_named(const std::string& when) const;
  void warn_of_setup(Tick& tick) const;
  void record(const NodeTick& tick);

  const GraphNode& spec_;
  const std::string label_;
  const bool live_;
  Trace& trace_;
  PortNames connected_;
  std::unique_ptr<Node> node_;
  bool is_idle_ = false;
  Stopwatch::time_point arrival_;  ///< Of the source's current tick.
  std::atomic<std::uint64_t> queued_ = 0;
  std::atomic<double> recent_longest_s_ = std::numeric_limits<double>::infinity();
  std::atomic<Activity::State> state_ = Activity::kIdle;  ///< Apart from `processing_`.

  mutable std::mutex records_mutex_;
  std::vector<std::uint64_t> processing_;
  NodeProfile profile_;
  std::multimap<std::uint64_t, std::string> summary_;
  std::multimap<std::uint64_t, std::string> first_warnings_;
  std::uint64_t further_warnings_ = 0;
};

}  // namespace cairn
