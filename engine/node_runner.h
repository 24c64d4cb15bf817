#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "engine/graph.h"
#include "engine/node_tick.h"
#include "engine/profile.h"

namespace cairn {

/// Owns one node of a graph and makes every call to it: timed, and named in any exception.
class NodeRunner {
 public:
  NodeRunner(const Graph& graph, std::size_t index);

  /// Thread-safe if the node is stateless.
  Packet process(const Packet& inputs);
  Packet finish(const Packet& inputs);

  /// For the source: makes tick `sequence`, or gives nothing at the end of the stream.
  std::optional<Packet> produce(std::uint64_t sequence);
  [[nodiscard]] std::optional<std::uint64_t> length() const { return source().length(); }

  [[nodiscard]] const NodeProfile& profile() const { return profile_; }
  /// The node's summary lines and warnings, in tick order.
  [[nodiscard]] std::vector<std::string> summary() const;

 private:
  [[nodiscard]] Source& source() const { return dynamic_cast<Source&>(*node_); }
  Packet process_since(Stopwatch::time_point start, const Packet& inputs);
  [[noreturn]] void rethrow_named(const std::string& when) const;
  void record(const NodeTick& tick);

  const GraphNode& spec_;
  PortNames connected_;
  std::unique_ptr<Node> node_;

  std::mutex records_mutex_;
  NodeProfile profile_;
  std::multimap<std::uint64_t, std::string> summary_;
  std::multimap<std::uint64_t, std::string> first_warnings_;
  std::uint64_t further_warnings_ = 0;
};

}  // namespace cairn
