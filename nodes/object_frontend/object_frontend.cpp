#include "nodes/object_frontend/object_frontend.h"

#include <algorithm>

#include "nodes/model/object_gate.h"

namespace cairn {

ObjectFrontend::ObjectFrontend(const ObjectFrontendOptions& options, const SitePrior& prior,
                               Rig rig)
    : options_(options),
      candidates_(options, prior, std::move(rig)),
      known_(prior, options),
      places_(options, !prior.map.objects.empty()),
      map_from_odom_(prior.map_from_start) {}

Associations ObjectFrontend::add_keyframe(const Pose& odom_from_body,
                                          const std::vector<Sighting>& detections,
                                          bool after_loss) {
  known_.drive((odom_from_body.translation() - odom_from_body_.translation()).norm());
  odom_from_body_ = odom_from_body;

  Associations associations;
  if (after_loss) {
    close_candidates(true, associations);
    places_.lose_track(candidates_.keyframe_count(), known_);
  }
  for (const Key key : candidates_.add_keyframe(odom_from_body, detections)) {
    if (candidates_.estimate_if_due(key)) {
      try_to_admit(key, options_.centre_sigma_share, associations);
      remember(key);
    }
    send_boxes(key, associations);
  }
  close_candidates(false, associations);
  relocalize(associations);
  return associations;
}

void ObjectFrontend::correct(int keyframe, const Pose& map_from_odom,
                             const std::map<ObjectId, Ellipsoid>& objects) {
  if (keyframe < relocalized_at_) return;
  map_from_odom_ = map_from_odom;
  for (const auto& [id, ellipsoid] : objects) known_.update(id, ellipsoid);
}

Associations ObjectFrontend::finish() {
  Associations associations;
  close_candidates(true, associations);
  return associations;
}

void ObjectFrontend::try_to_admit(Key key, double max_sigma_share, Associations& associations) {
  Candidate& candidate = candidates_.all().at(key);
  if (candidate.object || candidate.boxes < options_.min_observations ||
      centre_sigma_share(key) > max_sigma_share ||
      !candidates_.is_plausible(key, options_.max_error_per_box)) {
    return;
  }
  const Object& object = candidates_.object(key);
  const Ellipsoid in_map = map_from_odom_ * object.ellipsoid;
  const Eigen::Matrix3d covariance = map_from_odom_.linear() *
                                     candidate.estimate.centre_covariance *
                                     map_from_odom_.linear().transpose();
  candidate.object = known_.match(object.label, in_map, covariance, objects_seen_beside(key));
  if (candidate.object) return;
  const ObjectId id = known_.add(object.label, in_map, covariance, candidate.first_keyframe);
  candidate.object = id;
  associations.new_objects[id] = {object.label, odom_from_body_.inverse() * object.ellipsoid};
}

/// A constellation verifies itself, so it can use candidates that are not admitted yet.
void ObjectFrontend::remember(Key key) {
  constexpr double kMaxSigmaShare = 0.35;
  const Candidate& candidate = candidates_.all().at(key);
  if (candidate.boxes < options_.min_observations || centre_sigma_share(key) > kMaxSigmaShare ||
      candidate.estimate.error_per_box > options_.max_error_per_box) {
    return;
  }
  const Object& object = candidates_.object(key);
  places_.remember(key, {key, object.label, object.ellipsoid, candidate.estimate.centre_covariance},
                   candidate.object, candidate.first_keyframe, known_.driven_m());
}

void ObjectFrontend::relocalize(Associations& associations) {
  auto found = places_.recognize(known_, map_from_odom_, odom_from_body_);
  if (!found) return;
  const Pose map_from_odom = found->relocalization.map_from_body * odom_from_body_.inverse();
  known_.apply(found->relocalization, map_from_odom * map_from_odom_.inverse());
  map_from_odom_ = map_from_odom;
  relocalized_at_ = candidates_.keyframe_count() - 1;
  for (auto& [key, candidate] : candidates_.all()) {
    const std::optional<ObjectId> before = candidate.object;
    if (const auto matched = found->objects.find(key); matched != found->objects.end()) {
      candidate.object = matched->second;
    } else if (before && known_.is_mapped(*before)) {
      candidate.object.reset();
    }
  }
  associations.relocalization = std::move(found->relocalization);
}

void ObjectFrontend::send_boxes(Key key, Associations& associations) {
  const Candidate& candidate = candidates_.all().at(key);
  if (!candidate.object) return;
  const ObjectId id = *candidate.object;
  known_.mark_seen(id);
  known_.tighten(id, candidate.estimate.centre_covariance);
  for (const BoxObservation& box : candidates_.take_boxes(key))
    associations.boxes.emplace_back(id, box);
}

/// A pending object that will get no more boxes has a last chance, with a looser estimate.
void ObjectFrontend::close_candidates(bool all, Associations& associations) {
  std::vector<Key> ended;
  for (const auto& [key, candidate] : candidates_.all()) {
    if (!all && !candidates_.is_out_of_view(key)) continue;
    ended.push_back(key);
    if (candidate.object) continue;
    try_to_admit(key, options_.max_centre_sigma_share, associations);
    remember(key);
    send_boxes(key, associations);
    if (candidate.object) continue;
    ++associations.rejected;
    note_glimpses(key, associations);
  }
  for (const Key key : ended) candidates_.remove(key);
}

void ObjectFrontend::note_glimpses(Key key, Associations& associations) const {
  constexpr double kGlimpseRangeM = 40;
  const Object& seen = candidates_.object(key);
  if (std::ssize(seen.boxes) < options_.min_observations) return;
  const Eigen::Vector3d here = map_from_odom_ * odom_from_body_.translation();
  for (const Landmark& mapped : known_.found_before(0, here, kGlimpseRangeM)) {
    if (mapped.label == seen.label &&
        candidates_.shows(key, map_from_odom_.inverse() * mapped.ellipsoid)) {
      associations.glimpsed.push_back(mapped.id);
    }
  }
}

double ObjectFrontend::centre_sigma_share(Key key) const {
  // Small things need not be located more finely than the gaps between them.
  constexpr double kMinSizeM = 1.2;
  const Eigen::Vector3d extents_m = candidates_.object(key).shape.value_or(ShapePrior()).extents_m;
  return std::sqrt(candidates_.all().at(key).estimate.centre_covariance.trace()) /
         std::max(extents_m.head<2>().maxCoeff(), kMinSizeM);
}

/// The objects that had a box of their own in the same images, and so are not this one.
std::set<ObjectId> ObjectFrontend::objects_seen_beside(Key key) const {
  std::set<ObjectId> beside;
  for (const auto& [other_key, other] : candidates_.all()) {
    const std::optional<ObjectId> id = other.object;
    if (id && seen_side_by_side(candidates_.object(key), candidates_.object(other_key))) {
      beside.insert(*id);
    }
  }
  return beside;
}

}  // namespace cairn
