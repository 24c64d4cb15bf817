#include "nodes/object_frontend/known_objects.h"

#include <algorithm>

#include "nodes/model/object_gate.h"

namespace cairn {

KnownObjects::KnownObjects(const SitePrior& prior, const DriftModel& drift)
    : drift_(drift),
      first_new_id_(prior.map.next_id),
      next_id_(first_new_id_),
      localized_(!prior.start_unknown) {
  for (const auto& [id, object] : prior.map.objects) {
    objects_[id] = {object.label, object.estimate, object.centre_covariance};
  }
}

std::optional<ObjectId> KnownObjects::match(const std::string& label, const Ellipsoid& ellipsoid,
                                            const Eigen::Matrix3d& centre_covariance,
                                            const std::set<ObjectId>& excluded) const {
  std::optional<ObjectId> nearest;
  double nearest_distance = kSameObjectGate;
  for (const auto& [id, known] : objects_) {
    if (!may_be_one(known.label, known.ellipsoid, label, ellipsoid)) continue;
    if (excluded.contains(id) || (!localized_ && is_mapped(id))) continue;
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

bool KnownObjects::was_found_before(ObjectId id, int keyframe) const {
  const auto known = objects_.find(id);
  return known != objects_.end() && known->second.first_keyframe < keyframe;
}

std::vector<Landmark> KnownObjects::found_before(int keyframe, const Eigen::Vector3d& centre,
                                                 double radius_m) const {
  std::vector<Landmark> landmarks;
  for (const auto& [id, known] : objects_) {
    if (known.first_keyframe < keyframe && (known.ellipsoid.centre() - centre).norm() < radius_m) {
      landmarks.push_back({id, known.label, known.ellipsoid});
    }
  }
  return landmarks;
}

void KnownObjects::apply(const Relocalization& relocalization, const Pose& correction) {
  for (const Reassignment& moved : relocalization.reassignments) {
    const auto from = objects_.find(moved.from);
    if (from != objects_.end() && from->second.first_keyframe >= moved.first_keyframe)
      objects_.erase(from);
  }
  for (auto& [id, known] : objects_) {
    if (known.first_keyframe >= relocalization.first_keyframe)
      known.ellipsoid = correction * known.ellipsoid;
  }
  localized_ = true;
  anchored_at_m_ = driven_m_;
}

ObjectId KnownObjects::add(const std::string& label, const Ellipsoid& ellipsoid,
                           const Eigen::Matrix3d& centre_covariance, int first_keyframe) {
  objects_[next_id_] = {label, ellipsoid, centre_covariance, driven_m_, first_keyframe};
  return next_id_++;
}

void KnownObjects::mark_seen(ObjectId id) {
  // An old object undoes the drift, once the optimiser has had some metres to apply it.
  constexpr double kOldAfterM = 40;
  constexpr double kSettlingM = 20;
  const auto entry = objects_.find(id);
  if (entry == objects_.end()) return;
  Entry& object = entry->second;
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
  const auto entry = objects_.find(id);
  if (entry == objects_.end()) return;
  Eigen::Matrix3d& present = entry->second.centre_covariance;
  if (centre_covariance.trace() < present.trace()) present = centre_covariance;
}

}  // namespace cairn
