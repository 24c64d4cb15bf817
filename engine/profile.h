#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "engine/histogram.h"

namespace cairn {

/// Messages that were not "nothing".
struct Traffic {
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
};

struct NodeProfile {
  std::string name;
  std::string type;
  Traffic in{};
  Traffic out{};
  DurationHistogram latency{};     ///< Of `process`, for each tick.
  DurationHistogram queue_wait{};  ///< From a tick's last input to the start of `process`.
  double setup_s = 0;
  double finish_s = 0;
  double serialization_s = 0;
  std::map<std::string, std::int64_t> counters{};

  [[nodiscard]] double busy_s() const { return setup_s + latency.total_s() + finish_s; }
};

struct Profile {
  std::uint64_t ticks = 0;
  int threads = 1;
  double wall_s = 0;
  bool interrupted = false;
  std::vector<NodeProfile> nodes{};
};

std::string profile_json(const Profile& profile);
std::string profile_table(const Profile& profile);

}  // namespace cairn
