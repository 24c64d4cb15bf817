#include "nodes/optimization/object_merging.h"

#include <algorithm>
#include <tuple>

#include "nodes/model/object_gate.h"

namespace cairn {
namespace {

/// The front end matches by an object's first boxes, and may have missed one that all of them fit.
void add_unseen_neighbours(FactorGraph& graph, const SitePrior& prior) {
  std::vector<const Object*> added;
  for (const auto& [id, object] : graph.objects) {
    if (!object.long_term) added.push_back(&object);
  }
  for (const auto& entry : prior.map.objects) {
    const auto is_near = [&](const Object* object) {
      return may_be_one(entry.second.label, entry.second.estimate, object->label,
                        object->ellipsoid);
    };
    if (std::ranges::any_of(added, is_near)) {
      graph.objects.try_emplace(entry.first, prior.mapped_object(entry.first));
    }
  }
}

}  // namespace

int merge_duplicate_objects(FactorGraph& graph, const SitePrior& prior, double drift_sigma_m,
                            std::map<ObjectId, ObjectId>& merged_into) {
  if (graph.localized) add_unseen_neighbours(graph, prior);
  std::map<ObjectId, Eigen::Matrix3d> covariances;
  for (const auto& [id, object] : graph.objects) {
    covariances[id] = centre_covariance_given_poses(graph, id);
  }

  const Eigen::Matrix3d drift = drift_sigma_m * drift_sigma_m * Eigen::Matrix3d::Identity();
  std::vector<std::tuple<double, ObjectId, ObjectId>> pairs;
  for (const auto& [newer_id, newer] : graph.objects) {
    // An object of the long-term map keeps its id.
    if (newer.long_term) continue;
    for (const auto& [older_id, older] : graph.objects) {
      if (older_id >= newer_id) break;
      if (!may_be_one(older.label, older.ellipsoid, newer.label, newer.ellipsoid)) continue;
      const double distance = squared_object_distance(
          older.ellipsoid, newer.ellipsoid, covariances[older_id] + covariances[newer_id] + drift);
      if (distance < kSameObjectGate) pairs.emplace_back(distance, older_id, newer_id);
    }
  }

  std::ranges::sort(pairs);
  int merges = 0;
  for (const auto& [distance, older_id, newer_id] : pairs) {
    if (!graph.objects.contains(older_id) || !graph.objects.contains(newer_id)) continue;
    Object& older = graph.objects.at(older_id);
    const Object& newer = graph.objects.at(newer_id);
    if (seen_side_by_side(older, newer)) continue;
    for (const BoxObservation& box : newer.boxes) older.add_box(box);
    graph.objects.erase(newer_id);
    merged_into[newer_id] = older_id;
    ++merges;
  }
  std::erase_if(graph.objects, [](const auto& entry) { return entry.second.boxes.empty(); });
  return merges;
}

}  // namespace cairn
