#include "tools/maps/common_parent.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include "core/mapping/merging/map_merging.h"
#include "engine/errors.h"
#include "nodes/messages/site_records.h"

namespace cairn {
namespace {

[[noreturn]] void reject_stranger(const NamedMap& map) {
  throw InputError(fmt::format(
      "{} does not descend from --parent; name the map that both robots left with, or none",
      map.name));
}

bool seems_to_descend(const LongTermMap& map, const LongTermMap& parent, double sigma_m) {
  return map.deployments >= parent.deployments && map.next_id >= parent.next_id &&
         inherited_share(map, parent, sigma_m) >= 0.5;
}

/// Two deployments never give the very same numbers, so such an object comes from a later ancestor.
bool share_later_object(const LongTermMap& first, const LongTermMap& second,
                        const LongTermMap& parent) {
  return std::ranges::any_of(first.objects, [&](const auto& entry) {
    const auto other = second.objects.find(entry.first);
    return entry.second.last_deployment > parent.deployments && other != second.objects.end() &&
           other->second.estimate.parameters == entry.second.estimate.parameters;
  });
}

/// For maps whose histories do not reach back to a common ancestor.
const NamedMap* likeliest_parent(const NamedMap& first, const NamedMap& second,
                                 std::span<const NamedMap> candidates, double sigma_m) {
  const NamedMap* best = nullptr;
  for (const NamedMap& candidate : candidates) {
    if (seems_to_descend(first.map, candidate.map, sigma_m) &&
        seems_to_descend(second.map, candidate.map, sigma_m) &&
        (best == nullptr || candidate.map.deployments > best->map.deployments))
      best = &candidate;
  }
  if (best == nullptr)
    reject_stranger(seems_to_descend(first.map, candidates[0].map, sigma_m) ? second : first);
  const int fewest_since =
      std::min(first.map.deployments, second.map.deployments) - best->map.deployments;
  if (fewest_since > 1 && share_later_object(first.map, second.map, best->map)) {
    throw InputError(
        fmt::format("{} and {} share more than {} holds, which would be counted twice; give the "
                    "map that both robots left with",
                    first.name, second.name, best->name));
  }
  if (fewest_since > 1) {
    spdlog::warn(
        "the maps' histories do not show whether {} is their latest common ancestor. If it is an "
        "older one, what was learnt since is counted twice",
        best->name);
  }
  return best;
}

}  // namespace

CommonParent find_common_parent(const NamedMap& first, const NamedMap& second,
                                std::span<const NamedMap> candidates, double sigma_m) {
  const std::vector<MapVersion> common =
      latest_common_ancestors(first.map.history, second.map.history);
  if (common.empty()) {
    if (candidates.empty()) return {};
    if (!first.map.history.is_whole() || !second.map.history.is_whole())
      return {likeliest_parent(first, second, candidates, sigma_m)};
    reject_stranger(first.map.history.find(candidates[0].map.history.id()) != nullptr ? second
                                                                                      : first);
  }
  const MapVersion& parent = common.front();
  if (common.size() > 1) {
    spdlog::warn(
        "{} and {} have each merged the same maps, so no one map is their parent. Of each object "
        "that "
        "they share, the better observed is kept",
        first.name, second.name);
  } else if (candidates.empty()) {
    spdlog::warn(
        "{} and {} descend from map {}, which was not given. So that nothing is counted twice, the "
        "better "
        "observed of each shared object is kept, and an edit that only one map has undone comes "
        "back; give that map as --parent to avoid that",
        first.name, second.name, format_map_id(parent.id));
  } else {
    for (const NamedMap& candidate : candidates) {
      if (candidate.map.history.id() == parent.id) return {&candidate};
    }
    const MapId given = candidates[0].map.history.id();
    const bool is_older =
        first.map.history.find(given) != nullptr && second.map.history.find(given) != nullptr;
    throw InputError(fmt::format(
        "{} {}. The parent of {} and {} is map {}, of {} objects; `cairn map show` gives a map's "
        "id",
        candidates[0].name,
        is_older ? "is an older ancestor, and what was learnt after it would be counted twice"
                 : "is not their parent: one map does not descend from it",
        first.name, second.name, format_map_id(parent.id), parent.objects));
  }
  return {.is_missing = true};
}

}  // namespace cairn
