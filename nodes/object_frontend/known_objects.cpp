#include "nodes/object_frontend/known_objects.h"

#include <algorithm>

#include "nodes/model/object_gate.h"

namespace cairn {

KnownObjects::KnownObjects(const LongTermMap& map, const DriftModel& drift)
    : drift_(drift), next_id_(map.next_id) {
  for (const auto& [id, object] : map.objects) {
    objects_[id] = {object.label, object.estimate, object.centre_covariance};
  }
}

std::optional<ObjectId> KnownObjects::match(const std::string& label, const Ellipsoid& ellipsoid,
                                            const Eigen::Matrix3d& centre_covariance,
                                            const std::set<ObjectId>& excluded) const {
  std::optional<ObjectId> nearest;
  double nearest_distance = kSameObjectGate;
  for (const auto& [id, known] : objects_) {
    if ((known.ellipsoid.centre() - ellipsoid.centre()).norm() > kObjectSearchRadiusM) continue;
    if (known.label != label || excluded.contains(id)) continue;
    const double unanchored_m = driven_m_ - std::max(anchored_at_m_, known.seen_at_m.value_or(0));
    const double drift_m =
        std::min(drift_.drift_base_m + drift_.drift_share * unanchored_m, drift_.drift_max_m);
    const double distance =
        squared_object_distance(known.ellipsoid, ellipsoid,
                                known.centre_covariance + centre_covariance +
                                    drift_m * drift_m * Eigen::Matrix3d::Identity());
    if (distance < nearest_distance) {
      nearest = id;
      nearest_distance = distance;
    }
  }
  return nearest;
}

ObjectId KnownObjects::add(const std::string& label, const Ellipsoid& ellipsoid,
                           const Eigen::Matrix3d& centre_covariance) {
  objects_[next_id_] = {label, ellipsoid, centre_covariance, driven_m_};
  return next_id_++;
}

void KnownObjects::mark_seen(ObjectId id) {
  // An old object undoes the drift, once the optimiser has had some metres to apply it.
  constexpr double kOldAfterM = 40;
  constexpr double kSettlingM = 20;
  Entry& object = objects_.at(id);
  if (!object.seen_at_m || driven_m_ - *object.seen_at_m > kOldAfterM) {
    anchored_at_m_ = std::max(anchored_at_m_, (anchored_at_m_ + driven_m_ - kSettlingM) / 2);
  }
  object.seen_at_m = driven_m_;
}

void KnownObjects::update(ObjectId id, const Ellipsoid& ellipsoid) {
  if (const auto known = objects_.find(id); known != objects_.end()) {
    known->second.ellipsoid = ellipsoid;
  }
}

void KnownObjects::tighten(ObjectId id, const Eigen::Matrix3d& centre_covariance) {
  Eigen::Matrix3d& present = objects_.at(id).centre_covariance;
  if (centre_covariance.trace() < present.trace()) present = centre_covariance;
}

}  // namespace cairn
