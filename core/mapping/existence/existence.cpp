#include "core/mapping/existence/existence.h"

#include <algorithm>

namespace cairn {
namespace {

/// However often it was seen, an object may be gone tomorrow.
constexpr double kMaxExistence = 0.98;

}  // namespace

double existence_after(double probability, double likelihood_ratio) {
  const double capped = std::min(probability, kMaxExistence);
  const double odds = likelihood_ratio * capped / (1 - capped);
  return std::min(odds / (1 + odds), kMaxExistence);
}

void ExistenceEvidence::add_misses(const FactorGraph& graph, const LongTermMap& earlier,
                                   const std::vector<Stretch>& stretches) {
  for (const Stretch& stretch : stretches) {
    Misses misses = find_misses(graph, stretch, earlier, options_);
    std::erase_if(misses, [&](const auto& miss) { return weakly_detected_.contains(miss.first); });
    const auto found = std::ranges::count_if(graph.objects, [&](const auto& entry) {
      return entry.second.long_term && stretch.saw(entry.second);
    });
    for (const auto& [id, chance] : misses) missed_in_view_.insert(id);
    // When most objects are missed, the fault is more likely the robot's than theirs.
    if (std::ssize(misses) > found) continue;
    for (const auto& [id, chance] : misses) {
      double& least = misses_.try_emplace(id, chance).first->second;
      least = std::min(least, chance);
    }
  }
}

void ExistenceEvidence::apply(LongTermMap& map) const {
  constexpr double kFalseSightingProbability = 0.05;
  std::vector<ObjectId> gone;
  for (auto& [id, object] : map.objects) {
    if (object.last_deployment == map.deployments) {
      object.existence = object.deployments_seen == 1
                             ? std::min(existence_of_new_object(object.observations), kMaxExistence)
                             : existence_after(object.existence, (1 - options_.miss_probability) /
                                                                     kFalseSightingProbability);
    } else if (misses_.contains(id) && !weakly_detected_.contains(id)) {
      object.existence = existence_after(object.existence, misses_.at(id));
      if (object.existence < options_.retire_below && !object.edits.pin) gone.push_back(id);
    }
  }
  for (const ObjectId id : gone) map.retire(id);
}

}  // namespace cairn
