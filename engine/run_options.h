#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>

namespace cairn {

struct RunOptions {
  int threads = 0;  ///< 0 uses every core.
  /// Once true, the source stops, the ticks in flight drain, and every node finishes.
  const std::atomic<bool>* stop = nullptr;
  /// Called, one call at a time, whenever a tick has passed every node.
  std::function<void(std::uint64_t done, std::optional<std::uint64_t> total)> on_progress{};
};

}  // namespace cairn
