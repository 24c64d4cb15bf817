#pragma once

#include <google/protobuf/wrappers.pb.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "engine/node.h"

// Nodes that pass integers, with their behaviour given by each test.
namespace cairn::test {

using Integer = google::protobuf::Int64Value;
using Value = std::optional<std::int64_t>;
using Step = std::function<void(Tick&)>;

inline constexpr Input<Integer> kA{"a", "A number", true};
inline constexpr Input<Integer> kB{"b", "Another number", true};
inline constexpr Output<Integer> kOut{"out", "The result"};
inline constexpr std::int64_t kTickNs = 1000;

inline Value take(Tick& tick, const Input<Integer>& port) {
  const auto message = tick.read(port);
  return message ? Value(message->value()) : std::nullopt;
}

inline Integer integer(std::int64_t value) {
  Integer message;
  message.set_value(value);
  return message;
}

inline void give(Tick& tick, std::int64_t value) {
  tick.write(kOut, integer(value));
}

/// Writes 0, 1, 2 and so on, and -1 at the end of the stream.
class Counter : public Source {
 public:
  Counter(std::int64_t ticks, Step watch) : ticks_(ticks), watch_(std::move(watch)) {}

  Value advance() override { return next_ < ticks_ ? Value(kTickNs * next_++) : std::nullopt; }
  void process(Tick& tick) override {
    if (watch_) watch_(tick);
    give(tick, next_ - 1);
  }
  void finish(Tick& tick) override { give(tick, -1); }

 private:
  std::int64_t ticks_;
  Step watch_;
  std::int64_t next_ = 0;
};

class Scripted : public Node {
 public:
  Scripted(Step process, Step finish) : process_(std::move(process)), finish_(std::move(finish)) {}

  void process(Tick& tick) override { process_(tick); }
  void finish(Tick& tick) override {
    if (finish_) finish_(tick);
  }

 private:
  Step process_;
  Step finish_;
};

inline NodeType counter_type(std::int64_t ticks, const Step& watch = {}) {
  return {.name = "counter",
          .help = "Counts",
          .kind = NodeKind::kSource,
          .outputs = {kOut.spec()},
          .create = [=](const Parameters&) { return std::make_unique<Counter>(ticks, watch); }};
}

inline NodeType scripted_type(const std::string& name, const Step& process, const Step& finish = {},
                              NodeKind kind = NodeKind::kStateful) {
  return {.name = name,
          .help = "Does what the test says",
          .kind = kind,
          .inputs = {kA.spec(), kB.spec()},
          .outputs = {kOut.spec()},
          .create = [=](const Parameters&) { return std::make_unique<Scripted>(process, finish); }};
}

}  // namespace cairn::test
