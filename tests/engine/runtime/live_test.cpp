#include <gmock/gmock.h>

#include <random>
#include <thread>

#include "engine/runtime/latest_values.h"
#include "engine/runtime/may_idle.h"
#include "engine/runtime/run.h"
#include "tests/engine/test_graphs.h"

namespace cairn::test {
namespace {

/// Gives the time of frame `index`, or nothing to end the stream.
using Camera = std::function<Value(std::int64_t index, const std::stop_token& stop)>;

/// Writes each frame's time.
class CameraSource : public Source {
 public:
  explicit CameraSource(Camera camera) : camera_(std::move(camera)) {}

  Value advance() override { return camera_(next_++, stop_token()); }
  void process(Tick& tick) override { give(tick, tick.t_ns()); }

 private:
  Camera camera_;
  std::int64_t next_ = 0;
};

Graph live_graph(const Camera& camera, std::vector<NodeType> types, const std::vector<Edge>& edges,
                 std::size_t ticks_in_flight = 4, std::size_t backlog_ticks = 1000) {
  NodeType source = counter_type(0);
  source.create = [camera](const Parameters&) { return std::make_unique<CameraSource>(camera); };
  types.insert(types.begin(), source);
  Graph graph = make_graph(types, edges, ticks_in_flight);
  graph.live = true;
  graph.backlog_ticks = backlog_ticks;
  return graph;
}

void wait_until(const std::function<bool()>& condition) {
  while (!condition()) std::this_thread::sleep_for(std::chrono::microseconds(100));
}

/// Gives `frames` frames as fast as it can, and then sets `ended`.
Camera burst(std::int64_t frames, std::atomic<bool>& ended) {
  return [frames, &ended](std::int64_t index, const std::stop_token& /*stop*/) {
    ended = index == frames;
    return ended ? std::nullopt : Value(index);
  };
}

Value one_frame_then_silence(std::int64_t index, const std::stop_token& stop) {
  if (index == 0) return 0;
  wait_until([&] { return stop.stop_requested(); });
  return std::nullopt;
}

TEST(Live, OverloadDropsAtTheSourceAndNeverTheFirstTick) {
  std::atomic<bool> ended = false;
  std::vector<Value> seen;
  const Step stuck = [&](Tick& tick) {
    wait_until([&] { return ended.load(); });
    seen.push_back(take(tick, kA));
  };
  const auto result =
      run_graph(live_graph(burst(100, ended), {scripted_type("stuck", stuck)}, {to_a(0, 1)}));
  EXPECT_THAT(seen, testing::ElementsAre(0, 1, 2, 3));
  EXPECT_EQ(result.profile.nodes[0].counter(kDropsOverload), 96);
  EXPECT_THAT(result.summary.front(), testing::HasSubstr("4 ticks processed, 96 dropped"));
}

TEST(Live, BadTimesAreDroppedAndCounted) {
  const std::vector<Value> times{-5, 10, 10, 7, 20, std::nullopt};
  const Camera camera = [&](std::int64_t index, const std::stop_token&) { return times[index]; };
  std::vector<Value> seen;
  const auto result = run_graph(live_graph(camera, {recorder(seen)}, {to_a(0, 1)}));
  EXPECT_THAT(seen, testing::ElementsAre(-5, 10, 20, std::nullopt));
  EXPECT_EQ(result.profile.nodes[0].counter(kDropsBadTime), 2);
}

TEST(Live, PosesPassAStuckOptimiserOnOneThreadAndThenGetItsLatestValue) {
  constexpr std::int64_t kStuckTicks = 40;
  std::atomic<std::int64_t> retired = 0;
  std::atomic<std::int64_t> written = 0;
  const Camera camera = [&](std::int64_t index, const std::stop_token& /*stop*/) {
    wait_until([&] { return retired == index && (index < kStuckTicks || written == index); });
    return index < kStuckTicks + 2 ? Value(index) : std::nullopt;
  };
  const Step optimise = [&](Tick& tick) {
    wait_until([&] { return retired >= kStuckTicks; });
    if (tick.sequence() < 30) give(tick, tick.t_ns());
  };
  std::vector<Value> estimates;
  const Graph graph = live_graph(camera,
                                 {scripted_type("optimiser", optimise), recorder(estimates),
                                  scripted_type("writer", [&](Tick& /*tick*/) { ++written; })},
                                 {to_a(0, 1), to_a(1, 2, 8), to_a(1, 3)}, 2);
  const auto result =
      run_graph(graph, {.threads = 1, .on_progress = [&](auto done, auto) { retired = done; }});

  std::vector<Value> expected(kStuckTicks + 3);
  expected[kStuckTicks] = 29;
  EXPECT_EQ(estimates, expected);
  EXPECT_EQ(result.profile.nodes[0].counter(kDrops), 0);
  EXPECT_TRUE(result.profile.nodes[3].background);
  EXPECT_GE(result.profile.nodes[1].queue_depth_max, kStuckTicks - 2);
}

TEST(Live, BackgroundBacklogIsBounded) {
  std::atomic<bool> ended = false;
  const Step stuck = [&](Tick& /*tick*/) { wait_until([&] { return ended.load(); }); };
  std::vector<Value> seen;
  const auto result =
      run_graph(live_graph(burst(50, ended), {scripted_type("stuck", stuck), recorder(seen)},
                           {to_a(0, 1), to_a(1, 2, 1)}, 100, 10));
  EXPECT_EQ(result.profile.ticks, 10);
  EXPECT_EQ(result.profile.nodes[0].counter(kDropsBacklog), 40);
}

TEST(Live, StopAndBackgroundFailureBothWakeABlockedSource) {
  std::atomic<bool> stop = false;
  const NodeType stopper = scripted_type("stopper", [&](Tick& /*tick*/) { stop = true; });
  EXPECT_TRUE(run_graph(live_graph(one_frame_then_silence, {stopper}, {}), {.stop = &stop})
                  .profile.interrupted);

  std::vector<Value> seen;
  const NodeType fragile = scripted_type("fragile", [](Tick&) { throw InputError("broken"); });
  EXPECT_THROW(
      run_graph(live_graph(one_frame_then_silence, {fragile, recorder(seen)}, {to_a(1, 2, 1)})),
      InputError);
}

class SwitchedOff : public Node, public MayIdle {
 public:
  [[nodiscard]] bool is_idle() const override { return true; }
  void process(Tick& /*tick*/) override { ADD_FAILURE() << "an idle node got a tick"; }
  void finish(Tick& tick) override { give(tick, 7); }
};

TEST(Live, AnIdleNodeGetsNoTicksAndHoldsNothingUp) {
  for (const bool live : {true, false}) {
    std::atomic<bool> ended = false;
    NodeType off = scripted_type("off", {});
    off.create = [](const Parameters&) { return std::make_unique<SwitchedOff>(); };
    std::vector<Value> seen;
    Graph graph = live_graph(burst(2, ended), {off, recorder(seen)}, {to_a(0, 1), to_a(1, 2)});
    graph.live = live;
    run_graph(graph);
    EXPECT_THAT(seen, testing::ElementsAre(std::nullopt, std::nullopt, 7));
  }
}

class Servant : public Node, public IdleWithItsReaders {
 public:
  void process(Tick& /*tick*/) override {}
};

TEST(Live, ANodeThatOnlyServesIdleOnesIsIdleToo) {
  NodeType off = scripted_type("off", {});
  off.create = [](const Parameters&) { return std::make_unique<SwitchedOff>(); };
  NodeType servant = scripted_type("servant", {});
  servant.create = [](const Parameters&) { return std::make_unique<Servant>(); };
  std::atomic<bool> ended = false;
  std::vector<Value> seen;
  const Graph graph = live_graph(burst(2, ended), {servant, servant, servant, off, recorder(seen)},
                                 {to_a(0, 1), to_a(1, 2), to_a(2, 3), to_a(3, 4), to_a(1, 5)});
  std::vector<std::uint64_t> ticks;
  for (const NodeProfile& node : run_graph(graph).profile.nodes)
    ticks.push_back(node.latency.count());
  EXPECT_THAT(ticks, testing::ElementsAre(2, 2, 0, 0, 0, 2));
}

TEST(Live, FeedbackThatWasOvertakenIsDropped) {
  Graph graph =
      make_graph({counter_type(0), scripted_type("reader", {}), scripted_type("late", {})},
                 {to_a(0, 1), to_a(1, 2), to_b(2, 1, 1)});
  graph.live = true;
  LatestValues latest(graph);
  const auto post = [&](std::uint64_t sequence) {
    latest.post(2, {sequence, 0, {std::make_shared<const std::string>(std::to_string(sequence))}});
  };
  const auto read = [&]() -> std::string {
    Packet inputs{.payloads = std::vector<Payload>(2)};
    latest.add_to(inputs, 1);
    return inputs.payloads[1] ? *inputs.payloads[1] : "nothing";
  };
  post(1);
  post(0);
  EXPECT_EQ(read(), "1");
  post(3);
  EXPECT_EQ(read(), "3");
  post(2);
  EXPECT_EQ(read(), "nothing");
}

/// Passes the time on, and checks that ticks are gapless and that feedback never goes back.
NodeType checking_relay(std::uint64_t& calls) {
  return scripted_type("relay", [&calls, newest = std::int64_t{-1}](Tick& tick) mutable {
    EXPECT_EQ(tick.sequence(), calls++);
    EXPECT_EQ(take(tick, kA), tick.t_ns());
    if (const Value feedback = take(tick, kB)) {
      EXPECT_GT(*feedback, std::exchange(newest, *feedback));
    }
    give(tick, tick.t_ns());
  });
}

NodeType stateless_relay(std::uint64_t& calls) {
  NodeType type = scripted_type("stateless", [&calls](Tick& tick) {
    ++std::atomic_ref(calls);
    give(tick, take(tick, kA).value_or(-1));
  });
  type.kind = NodeKind::kStateless;
  return type;
}

TEST(Live, RandomGraphsAccountForEveryFrame) {
  constexpr std::int64_t kFrames = 30;
  const Camera camera = [](std::int64_t index, const std::stop_token& /*stop*/) {
    if (index % 4 == 3) std::this_thread::sleep_for(std::chrono::microseconds(20));
    return index < kFrames ? Value(index) : std::nullopt;
  };
  for (unsigned seed = 0; seed < 1000; ++seed) {
    std::mt19937 random(seed);
    std::vector<std::uint64_t> calls(1 + random() % 7);
    std::vector<NodeType> types;
    std::vector<Edge> edges;
    for (std::size_t node = 1; node <= calls.size(); ++node) {
      const bool is_stateless = random() % 4 == 0;
      types.push_back(is_stateless ? stateless_relay(calls[node - 1])
                                   : checking_relay(calls[node - 1]));
      edges.push_back(to_a(random() % node, node));
      if (!is_stateless && random() % 3 == 0)
        edges.push_back(to_b(random() % (calls.size() + 1), node, 1));
    }
    Graph graph = live_graph(camera, types, edges, 1 + seed % 7, 1 + random() % 20);
    for (std::size_t node = 1; seed % 2 == 1 && node < graph.nodes.size(); ++node)
      graph.nodes[node].priority = static_cast<Priority>(random() % 3);
    const Profile profile = run_graph(graph, {.threads = static_cast<int>(1 + seed % 4)}).profile;
    ASSERT_EQ(profile.ticks + profile.nodes[0].counter(kDrops), kFrames) << "seed " << seed;
    ASSERT_THAT(calls, testing::Each(profile.ticks)) << "seed " << seed;
  }
}

}  // namespace
}  // namespace cairn::test
