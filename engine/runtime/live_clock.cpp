#include <spdlog/spdlog.h>

#include "engine/runtime/clocking.h"
#include "engine/runtime/latest_values.h"
#include "engine/runtime/node_flow.h"

namespace cairn {
namespace {

/// The foreground and the background are a flow graph each, since the threads of an arena have one
/// priority.
class LiveClock {
 public:
  explicit LiveClock(const ClockedRun& run) : run_(run) {}

  std::int64_t run() {
    run_.control.unless_failed([this] { play(); });
    foreground_arena_.drain();
    background_arena_.drain();
    run_.check_end(ticks_, std::min(foreground_->ticks_done(), background_->ticks_done()));
    return last_t_ns_;
  }

 private:
  static constexpr int kBackgroundNiceness = 5;

  std::unique_ptr<NodeFlow> make_flow(SleepingArena& arena, bool is_background) {
    NodeFlow::Options flow{.nodes = {}, .process = {}, .arena = &arena};
    const std::vector<bool> in_background = background_nodes(run_.graph);
    for (std::size_t node = kSourceIndex + 1; node < run_.graph.nodes.size(); ++node) {
      if (in_background[node] == is_background) flow.nodes.push_back(node);
    }
    flow.process = [this](std::size_t node, Packet& inputs) {
      latest_.add_to(inputs, node);
      return run_.process(node, inputs);
    };
    flow.on_outputs = [this, is_background](const Delivery& delivery) {
      latest_.post(delivery.producer, *delivery.outputs);
      if (!is_background) background_->put(delivery);
    };
    if (!is_background) {
      flow.on_tick_done = [this, length = run_.source().length()](std::uint64_t done) {
        run_.show_progress(done, length);
      };
    }
    return arena.inside(
        [&] { return std::make_unique<NodeFlow>(run_.graph, run_.runners, std::move(flow)); });
  }

  /// The counter of the reason to drop a tick at `t_ns`; null if there is none.
  [[nodiscard]] const char* reason_to_drop(std::int64_t t_ns) const {
    if (ticks_ > 0 && t_ns <= last_t_ns_) return kDropsBadTime;
    if (ticks_ - foreground_->ticks_done() >= run_.graph.ticks_in_flight) return kDropsOverload;
    if (ticks_ - background_->ticks_done() >= run_.graph.backlog_ticks) return kDropsBacklog;
    return nullptr;
  }

  void warn_if_clock_went_back(std::int64_t t_ns) {
    constexpr int kNoStrayStamps = 10;
    if (t_ns > last_t_ns_ || ++behind_in_a_row_ != kNoStrayStamps) return;
    spdlog::warn(
        "the clock of '{}' has stopped or gone back, and is {:.3g} s behind; every frame is "
        "dropped until it catches up, so start the run again",
        run_.graph.nodes[kSourceIndex].name,
        1e-9 * (static_cast<double>(last_t_ns_) - static_cast<double>(t_ns)));
  }

  void play() {
    NodeRunner& source = run_.source();
    while (!run_.control.stop_requested()) {
      const std::optional<std::int64_t> t_ns = source.advance();
      if (!t_ns) return;
      if (const char* reason = reason_to_drop(*t_ns)) {
        source.count_drop(reason);
        warn_if_clock_went_back(*t_ns);
        continue;
      }
      behind_in_a_row_ = 0;
      last_t_ns_ = *t_ns;
      const Delivery tick{kSourceIndex,
                          std::make_shared<const Packet>(source.produce(ticks_++, *t_ns))};
      latest_.post(kSourceIndex, *tick.outputs);
      foreground_->put(tick);
      background_->put(tick);
    }
  }

  const ClockedRun run_;
  std::uint64_t ticks_ = 0;
  std::int64_t last_t_ns_ = 0;
  int behind_in_a_row_ = 0;
  LatestValues latest_{run_.graph};
  SleepingArena background_arena_{1, kBackgroundNiceness};
  SleepingArena foreground_arena_{tbb::this_task_arena::max_concurrency(), 0};
  std::unique_ptr<NodeFlow> background_ = make_flow(background_arena_, true);
  std::unique_ptr<NodeFlow> foreground_ = make_flow(foreground_arena_, false);
};

}  // namespace

std::int64_t clock_live(const ClockedRun& run) {
  return LiveClock(run).run();
}

}  // namespace cairn
