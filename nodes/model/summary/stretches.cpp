#include "nodes/model/summary/stretches.h"

#include <algorithm>

namespace cairn {
namespace {

/// From the wrong place, a few objects match by chance.
bool is_tied(const Stretch& stretch, const std::vector<Stretch>& before, const FactorGraph& graph) {
  constexpr int kSureTies = 6;
  constexpr int kMinTies = 2;
  int seen = 0;
  int ties = 0;
  for (const auto& entry : graph.objects) {
    const Object& object = entry.second;
    if (!stretch.saw(object)) continue;
    ++seen;
    const auto places_it = [&](const Stretch& other) {
      return other.is_placed && other.saw(object);
    };
    if (object.long_term || std::ranges::any_of(before, places_it)) ++ties;
  }
  return ties >= kSureTies || (ties >= kMinTies && 3 * ties > 2 * seen);
}

}  // namespace

bool Stretch::saw(const Object& object) const {
  const auto box = std::ranges::lower_bound(object.boxes, first, {}, &BoxObservation::keyframe);
  return box != object.boxes.end() && box->keyframe < end;
}

std::vector<Stretch> stretches_of(const FactorGraph& graph, const LongTermMap& earlier) {
  const bool has_map = earlier.deployments > 0 && !earlier.objects.empty();
  const int count = graph.keyframe_count();
  std::vector<Stretch> stretches;
  for (int first = 0; first < count; first = stretches.back().end) {
    Stretch stretch{first, first + 1};
    while (stretch.end < count && !graph.keyframes[stretch.end].after_loss) ++stretch.end;
    // A start that is not known was recognised, but perhaps only after a loss.
    const bool holds_start =
        !graph.keyframes[first].after_loss && (graph.start_is_known || stretch.end == count);
    stretch.is_placed = !has_map || holds_start || is_tied(stretch, stretches, graph);
    stretches.push_back(stretch);
  }
  return stretches;
}

void forget_unplaced(const std::vector<Stretch>& stretches, FactorGraph& graph) {
  for (const Stretch& stretch : stretches) {
    if (stretch.is_placed) continue;
    for (auto& entry : graph.objects) {
      std::erase_if(entry.second.boxes, [&](const BoxObservation& box) {
        return box.keyframe >= stretch.first && box.keyframe < stretch.end;
      });
    }
  }
  std::erase_if(graph.objects, [](const auto& entry) { return entry.second.boxes.empty(); });
}

}  // namespace cairn
