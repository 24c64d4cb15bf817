#include "engine/profile.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

namespace cairn {
namespace {

using Json = nlohmann::ordered_json;

Json milliseconds_json(const DurationHistogram& durations) {
  return {{"p50", 1e3 * durations.percentile_s(0.5)},
          {"p95", 1e3 * durations.percentile_s(0.95)},
          {"p99", 1e3 * durations.percentile_s(0.99)},
          {"max", 1e3 * durations.max_s()}};
}

Json node_json(const NodeProfile& node) {
  const auto drops = node.counters.find("drops");
  return {{"name", node.name},
          {"type", node.type},
          {"ticks", node.latency.count()},
          {"messages_in", node.in.messages},
          {"messages_out", node.out.messages},
          {"bytes_in", node.in.bytes},
          {"bytes_out", node.out.bytes},
          {"busy_s", node.busy_s()},
          {"setup_s", node.setup_s},
          {"finish_s", node.finish_s},
          {"serialization_s", node.serialization_s},
          {"latency_ms", milliseconds_json(node.latency)},
          {"queue_wait_ms", milliseconds_json(node.queue_wait)},
          {"drops", drops == node.counters.end() ? 0 : drops->second},
          {"counters", node.counters}};
}

}  // namespace

std::string profile_json(const Profile& profile) {
  Json json{{"ticks", profile.ticks},
            {"threads", profile.threads},
            {"wall_s", profile.wall_s},
            {"interrupted", profile.interrupted},
            {"nodes", Json::array()}};
  for (const NodeProfile& node : profile.nodes) json["nodes"].push_back(node_json(node));
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string profile_table(const Profile& profile) {
  std::size_t width = 4;
  for (const NodeProfile& node : profile.nodes) width = std::max(width, node.name.size());
  std::string table = fmt::format(
      "{:{}}  messages   MB out   busy s finish s   p50 ms   p99 ms  wait p50 ms\n", "node", width);
  for (const NodeProfile& node : profile.nodes) {
    table +=
        fmt::format("{:{}} {:9} {:8.1f} {:8.3f} {:8.3f} {:8.2f} {:8.2f} {:12.2f}\n", node.name,
                    width, node.out.messages, 1e-6 * node.out.bytes, node.busy_s(), node.finish_s,
                    1e3 * node.latency.percentile_s(0.5), 1e3 * node.latency.percentile_s(0.99),
                    1e3 * node.queue_wait.percentile_s(0.5));
  }
  return table + fmt::format("{} ticks in {:.2f} s on {} thread{}\n", profile.ticks, profile.wall_s,
                             profile.threads, profile.threads == 1 ? "" : "s");
}

}  // namespace cairn
