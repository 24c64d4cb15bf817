#pragma once

#include <atomic>
#include <exception>
#include <stop_token>

namespace cairn {

/// How the threads of one run tell each other to end.
class RunControl {
 public:
  /// Asks the source to end the stream.
  void request_stop() { stop_.request_stop(); }
  [[nodiscard]] std::stop_token stop_token() const { return stop_.get_token(); }

  /// After the first exception no more work is done, so every queue empties.
  void unless_failed(const auto& work) {
    if (failed_) return;
    try {
      work();
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
      request_stop();
    }
  }

  /// For when no other thread is working.
  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::stop_source stop_;
  std::atomic<bool> failed_ = false;
  std::exception_ptr failure_;
};

}  // namespace cairn
