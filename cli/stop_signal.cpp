#include "cli/stop_signal.h"

#include <unistd.h>

#include <csignal>
#include <cstdint>
#include <ctime>
#include <string_view>
#include <tuple>

namespace cairn {
namespace {

// Tools such as `timeout` signal both the process and its group: that is one request, not two.
constexpr std::int64_t kEchoMs = 500;

std::atomic<bool> stop_requested = false;
std::atomic<std::int64_t> first_signal_ms = 0;

void on_stop_signal(int signal) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const std::int64_t now_ms = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  std::int64_t first_ms = 0;
  if (first_signal_ms.compare_exchange_strong(first_ms, now_ms)) {
    stop_requested = true;
    constexpr std::string_view kNotice =
        "\nStopping and writing the results so far; press Ctrl-C again to abandon them.\n";
    std::ignore = write(STDERR_FILENO, kNotice.data(), kNotice.size());
  } else if (now_ms - first_ms > kEchoMs) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

}  // namespace

StopSignal::StopSignal() {
  stop_requested = false;
  first_signal_ms = 0;
  previous_interrupt_ = std::signal(SIGINT, on_stop_signal);
  previous_terminate_ = std::signal(SIGTERM, on_stop_signal);
}

StopSignal::~StopSignal() {
  std::signal(SIGINT, previous_interrupt_);
  std::signal(SIGTERM, previous_terminate_);
}

const std::atomic<bool>& StopSignal::requested() {
  return stop_requested;
}

}  // namespace cairn
