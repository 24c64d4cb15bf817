#pragma once

#include <algorithm>
#include <optional>
#include "engine/profiling/clocks.h"

namespace cairn {

/// Measures the CPU time of some work on the calling thread. Reading that clock is a system call,
/// which costs more than many a node's tick. So over brief spans, the time that passed stands in.
class CpuMeter {
 public:
  explicit CpuMeter(double expected_s) {
    if (expected_s < kBriefS) return;
    const double since_reading_s = to_seconds(Stopwatch::now() - latest_.at);
    start_s_ = since_reading_s < kBriefS ? latest_.cpu_s + since_reading_s : read();
  }

  [[nodiscard]] double stop(double passed_s) const {
    if (!start_s_ && passed_s < kBriefS) return passed_s;
    const double since_s = start_s_.value_or(latest_.cpu_s);
    return std::clamp(read() - since_s, 0.0, passed_s);
  }

 private:
  struct Reading {
    double cpu_s;
    Stopwatch::time_point at;
  };

  static double read() {
    latest_ = {cpu_seconds(), Stopwatch::now()};
    return latest_.cpu_s;
  }

  static constexpr double kBriefS = 100e-6;
  static inline thread_local Reading latest_{};
  std::optional<double> start_s_;
};

}  // namespace cairn
