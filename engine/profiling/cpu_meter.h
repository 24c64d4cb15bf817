#pragma once

#include <algorithm>
#include "engine/profiling/clocks.h"

namespace cairn {

/// Measures the CPU time of one span of work on the calling thread.
///
/// Reading that clock is a system call, which costs more than many a node's tick. So it is read
/// only after a pause, and after a span that is long enough to hold a wait for a disk or a core.
/// Elsewhere the time that passed stands in.
class CpuMeter {
 public:
  CpuMeter() {
    const auto now = Stopwatch::now();
    const double pause_s = to_seconds(now - latest_.at);
    start_ = pause_s < kPauseS ? Reading{latest_.cpu_s + pause_s, now} : read();
  }

  [[nodiscard]] Stopwatch::time_point begun() const { return start_.at; }

  [[nodiscard]] double stop(Stopwatch::time_point end) const {
    const double passed_s = to_seconds(end - start_.at);
    latest_ = passed_s < kBriefS ? Reading{start_.cpu_s + passed_s, end} : read();
    return std::clamp(latest_.cpu_s - start_.cpu_s, 0.0, passed_s);
  }

 private:
  struct Reading {
    double cpu_s;
    Stopwatch::time_point at;
  };

  static Reading read() { return {cpu_seconds(), Stopwatch::now()}; }

  static constexpr double kPauseS = 100e-6;
  static constexpr double kBriefS = 250e-6;
  static inline thread_local Reading latest_{};
  Reading start_{};
};

}  // namespace cairn
