#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "engine/node.h"
#include "engine/profiling/clocks.h"

namespace cairn {

/// What a node receives or gives at one tick: one payload for each of its inputs or outputs.
struct Packet {
  std::uint64_t sequence = 0;
  std::int64_t t_ns = 0;
  std::vector<Payload> payloads{};
  Stopwatch::time_point ready_at = Stopwatch::now();
  Stopwatch::time_point arrived_at{};  ///< When the tick reached the source.
};

/// What a node reported besides its messages.
struct Remarks {
  std::map<std::string, std::int64_t> counters;
  std::vector<std::string> summary;
  std::vector<std::string> warnings;
};

using PortNames = std::set<std::string, std::less<>>;

/// The Tick that the engine and the harness hand to a node. Used by one thread.
class NodeTick final : public Tick {
 public:
  NodeTick(const NodeType& type, const PortNames& connected, const Packet& inputs);

  [[nodiscard]] std::uint64_t sequence() const override { return inputs_.sequence; }
  [[nodiscard]] std::int64_t t_ns() const override { return inputs_.t_ns; }
  [[nodiscard]] bool connected(std::string_view port) const override;
  [[nodiscard]] Payload read_bytes(std::string_view port) const override;
  void write_bytes(std::string_view port, Payload payload) override;
  void count(std::string_view counter, std::int64_t amount) override;
  void summarize(std::string line) override;
  void warn(std::string line) override;

  void keep_warnings_from_log() { logs_warnings_ = false; }

  [[nodiscard]] const Packet& inputs() const { return inputs_; }
  Packet take_outputs() { return std::move(outputs_); }
  [[nodiscard]] const Packet& outputs() const { return outputs_; }
  [[nodiscard]] const Remarks& remarks() const { return remarks_; }
  [[nodiscard]] Stopwatch::duration serialization_time() const { return serialization_time_; }

 private:
  void time_serialization(const std::function<void()>& work) override;

  const NodeType& type_;
  const PortNames& connected_;
  const Packet& inputs_;
  Packet outputs_;
  Remarks remarks_;
  bool logs_warnings_ = true;
  Stopwatch::duration serialization_time_{};
};

/// The position of a port; a node that uses one it has not declared is at fault.
std::size_t port_index(const std::vector<PortSpec>& ports, std::string_view name);

}  // namespace cairn
