#include "nodes/optimization/object_merging.h"

#include <algorithm>
#include <tuple>

#include "nodes/model/object_gate.h"

namespace cairn {

int merge_duplicate_objects(FactorGraph& graph, double drift_sigma_m,
                            std::map<ObjectId, ObjectId>& merged_into) {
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
      if ((older.ellipsoid.centre() - newer.ellipsoid.centre()).norm() > kObjectSearchRadiusM ||
          older.label != newer.label) {
        continue;
      }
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
  return merges;
}

}  // namespace cairn
