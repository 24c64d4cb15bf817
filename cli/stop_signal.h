#pragma once

#include <atomic>

namespace cairn {

/// While one lives, Ctrl-C or SIGTERM asks the run to drain. Another, later, ends the process.
class StopSignal {
 public:
  StopSignal();
  ~StopSignal();
  StopSignal(const StopSignal&) = delete;
  StopSignal& operator=(const StopSignal&) = delete;

  static const std::atomic<bool>& requested();

 private:
  using Handler = void (*)(int);
  Handler previous_interrupt_;
  Handler previous_terminate_;
};

}  // namespace cairn
