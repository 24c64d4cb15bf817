#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

namespace cairn {

/// One line on stderr, drawn only on a terminal and wiped at the end.
class ProgressBar {
 public:
  ProgressBar();
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void show(std::uint64_t done, std::optional<std::uint64_t> total);

 private:
  bool on_terminal_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_draw_s_ = 0;
};

}  // namespace cairn
