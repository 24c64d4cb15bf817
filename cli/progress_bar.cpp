#include "cli/progress_bar.h"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <string>

namespace cairn {
namespace {

constexpr const char* kWipeLine = "\r\033[K";
constexpr double kRedrawS = 0.1;
constexpr std::uint64_t kBarWidth = 30;

std::string progress_line(std::uint64_t done, std::uint64_t total, double ticks_per_s) {
  if (done > total) return fmt::format("{} ticks  {:.1f}/s", done, ticks_per_s);
  const std::string left =
      done == total ? "finishing" : fmt::format("{:.0f} s left", (total - done) / ticks_per_s);
  return fmt::format("[{:{}}] {}/{}  {:.1f}/s  {}", std::string(kBarWidth * done / total, '#'),
                     kBarWidth, done, total, ticks_per_s, left);
}

}  // namespace

ProgressBar::ProgressBar() : on_terminal_(isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  if (on_terminal_) std::fputs(kWipeLine, stderr);
}

void ProgressBar::show(std::uint64_t done, std::optional<std::uint64_t> total) {
  if (!on_terminal_ || done == 0) return;
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
  if (elapsed.count() < next_draw_s_ && done != total) return;
  next_draw_s_ = elapsed.count() + kRedrawS;
  const std::string line = progress_line(done, total.value_or(0), done / elapsed.count());
  std::fputs((kWipeLine + line).c_str(), stderr);
}

}  // namespace cairn
