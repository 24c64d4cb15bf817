#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "engine/errors.h"
#include "engine/parameters.h"

namespace cairn {

/// A serialized message, shared between its receivers. Null is the explicit "nothing".
using Payload = std::shared_ptr<const std::string>;

struct PortSpec {
  std::string name;
  std::string help;
  std::string message_type;  ///< The protobuf type's full name; empty stands for any type.
  bool optional = false;     ///< An input that may stay unconnected.
};

/// An edge, as seen from one of its ends.
struct Connection {
  std::string port;          ///< This node's port.
  std::string peer;          ///< "NODE.PORT" at the other end.
  std::string message_type;  ///< Empty only if both ends take any type.
};

/// A node's edges. Inputs are in the order of the ports; an output appears once for each receiver.
struct Connections {
  std::vector<Connection> inputs{};
  std::vector<Connection> outputs{};
};

template <class Message>
struct Input {
  std::string_view name;
  std::string_view help;
  bool optional = false;

  [[nodiscard]] PortSpec spec() const {
    return {std::string(name), std::string(help), Message::descriptor()->full_name(), optional};
  }
};

template <class Message>
struct Output {
  std::string_view name;
  std::string_view help;

  [[nodiscard]] PortSpec spec() const {
    return {std::string(name), std::string(help), Message::descriptor()->full_name()};
  }
};

/// One node's view of one tick. An output that is not written gives "nothing".
class Tick {
 public:
  virtual ~Tick() = default;

  /// Gapless, from 0.
  [[nodiscard]] virtual std::uint64_t sequence() const = 0;
  /// At the end of the stream, the last tick's time.
  [[nodiscard]] virtual std::int64_t t_ns() const = 0;
  /// Whether an edge is attached to this input or output.
  [[nodiscard]] virtual bool connected(std::string_view port) const = 0;

  [[nodiscard]] virtual Payload read_bytes(std::string_view port) const = 0;
  virtual void write_bytes(std::string_view port, Payload payload) = 0;

  /// Adds to a named counter of this node, which the profile keeps.
  virtual void count(std::string_view counter, std::int64_t amount) = 0;
  /// Adds a line to the summary that the run prints on stdout when it ends.
  virtual void summarize(std::string line) = 0;
  /// Logs a warning now and keeps it for the summary.
  virtual void warn(std::string line) = 0;

  template <class Message>
  [[nodiscard]] std::optional<Message> read(const Input<Message>& port) {
    const Payload payload = read_bytes(port.name);
    if (!payload) return std::nullopt;
    std::optional<Message> message(std::in_place);
    bool parsed = false;
    time_serialization([&] { parsed = message->ParseFromString(*payload); });
    if (!parsed) throw std::runtime_error("damaged message on input " + std::string(port.name));
    return message;
  }

  template <class Message>
  void write(const Output<Message>& port, const Message& message) {
    auto bytes = std::make_shared<std::string>();
    time_serialization([&] { message.SerializeToString(bytes.get()); });
    write_bytes(port.name, std::move(bytes));
  }

  /// For a node that parses or writes a message's bytes itself: the profile counts `work` as
  /// serialisation.
  void count_as_serialization(const std::function<void()>& work) { time_serialization(work); }

 protected:
  virtual void time_serialization(const std::function<void()>& work) = 0;
};

/// A stage. Its constructor checks its files, so that bad input stops a run before it starts.
class Node {
 public:
  virtual ~Node() = default;

  /// Called once, before the first tick.
  virtual void connect(const Connections& /*edges*/) {}

  /// Called for every tick, also when all inputs give "nothing" or the node has no inputs. In
  /// order, unless the node is stateless.
  virtual void process(Tick& tick) = 0;

  /// Called once after the last tick, with what the nodes upstream wrote in their `finish`.
  virtual void finish(Tick& /*tick*/) {}
};

/// The node that sets the clock: `advance` moves to the next tick, and `process` then writes it.
class Source : public Node {
 public:
  /// The next tick's time in nanoseconds, or nothing at the end of the stream. May block, but
  /// should return soon after `stop_token` asks it to. A live run that drops the tick does not
  /// call `process` for it.
  virtual std::optional<std::int64_t> advance() = 0;

  /// The number of ticks, if it is known.
  [[nodiscard]] virtual std::optional<std::uint64_t> length() const { return std::nullopt; }

  void set_stop_token(std::stop_token token) { stop_token_ = std::move(token); }

 protected:
  /// Signals that the run was interrupted or has failed.
  [[nodiscard]] const std::stop_token& stop_token() const { return stop_token_; }

 private:
  std::stop_token stop_token_;
};

enum class NodeKind {
  kStateful,
  kStateless,   ///< `process` may run for several ticks at once.
  kSource,      ///< `create` returns a `Source`.
  kLiveSource,  ///< The same, and it makes any pipeline run live.
};

/// What checking, `--help` and the node reference know about a node.
struct NodeType {
  std::string name;
  std::string help;
  NodeKind kind = NodeKind::kStateful;
  std::vector<PortSpec> inputs{};
  std::vector<PortSpec> outputs{};
  std::vector<ParameterSpec> parameters{};
  std::function<std::unique_ptr<Node>(const Parameters&)> create{};
  /// Each input that the pipeline names, beyond `inputs`, becomes a port that takes any type.
  bool any_inputs = false;
  /// Adds the ports that depend on parameters to `type`. When a pipeline is only checked, a
  /// parameter that waits for an arg has its default.
  std::function<void(const Parameters&, NodeType& type)> ports{};
};

/// Completes `type` for a node that is constructed from the options that `table` declares.
template <class NodeClass, class Options>
NodeType with_options(NodeType type, const ParameterTable<Options>& table) {
  type.parameters = table.specs();
  type.create = [table](const Parameters& values) {
    return std::make_unique<NodeClass>(table.read(values));
  };
  return type;
}

}  // namespace cairn
