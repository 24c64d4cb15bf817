#pragma once

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <optional>
#include <stop_token>

namespace cairn {

/// False if `stop` cut the sleep short.
inline bool sleep_unless_stopped(std::chrono::duration<double> time, const std::stop_token& stop) {
  constexpr std::chrono::duration<double> kLongest(1e9);  // More overflows the clock.
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, std::min(time, kLongest),
                                         [] { return false; });
  return !stop.stop_requested();
}

/// Plays recorded times against the clock. Lateness does not add up: the schedule stays.
class Pacer {
 public:
  explicit Pacer(double speed) : speed_(speed) {}

  /// Waits until the frame at `t_ns` is due. False if `stop` came first.
  bool wait_for(std::int64_t t_ns, const std::stop_token& stop) {
    if (speed_ == 0) return true;
    const auto now = std::chrono::steady_clock::now();
    if (!first_t_ns_) {
      first_t_ns_ = t_ns;
      start_ = now;
    }
    const std::chrono::duration<double> due(1e-9 * static_cast<double>(t_ns - *first_t_ns_) /
                                            speed_);
    const auto left = due - (now - start_);
    return left.count() <= 0 || sleep_unless_stopped(left, stop);
  }

 private:
  double speed_;
  std::optional<std::int64_t> first_t_ns_;
  std::chrono::steady_clock::time_point start_;
};

}  // namespace cairn
