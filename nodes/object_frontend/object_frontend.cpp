#include "nodes/object_frontend/object_frontend.h"

#include <algorithm>

#include "nodes/model/object_gate.h"

namespace cairn {

ObjectFrontend::ObjectFrontend(const ObjectFrontendOptions& options, SitePrior prior, Rig rig)
    : options_(options),
      prior_(std::move(prior)),
      known_(prior_.map, options),
      map_from_odom_(prior_.map_from_start) {
  local_.rig = std::move(rig);
  local_.noise = static_cast<const NoiseModel&>(options);
  local_.full_rotation = prior_.full_rotation;
}

Associations ObjectFrontend::add_keyframe(const Pose& odom_from_body,
                                          const std::vector<Sighting>& detections) {
  if (!local_.keyframes.empty()) {
    known_.drive(
        (odom_from_body.translation() - local_.keyframes.back().map_from_body.translation())
            .norm());
  }
  local_.keyframes.push_back({odom_from_body});

  Associations associations;
  for (const ObjectId key : follow(detections)) {
    if (estimate(key)) try_to_admit(key, options_.centre_sigma_share, associations);
    send_boxes(key, associations);
  }
  close_candidates(
      [&](const Object& object) {
        // One stray box must not linger and catch the boxes of others.
        const auto patience =
            std::min<std::ptrdiff_t>(options_.max_unseen_keyframes, 3 * std::ssize(object.boxes));
        return local_.keyframe_count() - 1 - object.boxes.back().keyframe > patience;
      },
      associations);
  return associations;
}

Associations ObjectFrontend::finish() {
  Associations associations;
  close_candidates([](const Object& /*object*/) { return true; }, associations);
  return associations;
}

/// The ellipsoid's projection now, shifted by half of its miss at the latest box.
std::optional<Sighting> ObjectFrontend::expect(ObjectId key, int camera) const {
  const Object& object = local_.objects.at(key);
  const BoxObservation& latest = object.boxes.back();
  auto now =
      project_box(object.ellipsoid, local_.keyframes.back().map_from_body, local_.rig[camera]);
  if (!now) return std::nullopt;
  const auto then = project_box(object.ellipsoid, local_.keyframes[latest.keyframe].map_from_body,
                                local_.rig[camera]);
  if (then && latest.camera == camera) {
    now->translate((latest.box.center() - then->center()) / 2);
  }
  return Sighting{object.label, camera, *now, candidates_.at(key).features};
}

/// Adds each detection to the candidate that it continues, or to a new one, and returns those.
std::vector<ObjectId> ObjectFrontend::follow(const std::vector<Sighting>& detections) {
  std::set<int> cameras;
  for (const Sighting& detection : detections) cameras.insert(detection.camera);
  std::vector<Sighting> expected;
  std::vector<ObjectId> expected_keys;
  for (const auto& [key, candidate] : candidates_) {
    for (const int camera : cameras) {
      auto sighting = expect(key, camera);
      if (!sighting) continue;
      expected.push_back(std::move(*sighting));
      expected_keys.push_back(key);
    }
  }

  const auto matches = match_boxes(detections, expected, options_);
  std::vector<ObjectId> followed;
  for (std::size_t i = 0; i < detections.size(); ++i) {
    const Sighting& detection = detections[i];
    const auto shape = prior_.classes.find(detection.label);
    if (shape == prior_.classes.end()) continue;
    const BoxObservation box{
        local_.keyframe_count() - 1, detection.camera, detection.box,
        edges_at_border(detection.box, local_.rig.at(detection.camera), options_.border_margin_px) |
            edges_behind_others(detection, detections)};
    const ObjectId key = matches[i] ? expected_keys[*matches[i]] : next_key_++;
    if (!matches[i]) {
      local_.objects[key] =
          prior_.new_object(detection.label, initial_ellipsoid(local_, box, shape->second));
    }
    local_.objects.at(key).add_box(box);
    candidates_[key].features = detection.features;
    followed.push_back(key);
  }
  return followed;
}

/// Estimates again when the boxes have grown by a share, so that a long run costs little.
bool ObjectFrontend::estimate(ObjectId key) {
  constexpr double kPendingGrowth = 1.15;
  constexpr double kAdmittedGrowth = 1.3;
  Candidate& candidate = candidates_.at(key);
  const std::size_t boxes = local_.objects.at(key).boxes.size();
  const double growth = candidate.object ? kAdmittedGrowth : kPendingGrowth;
  if (boxes < 2 ||
      static_cast<double>(boxes) < growth * static_cast<double>(candidate.boxes_at_estimate)) {
    return false;
  }
  candidate.estimate = estimate_locally(local_, key, false);
  candidate.boxes_at_estimate = boxes;
  return true;
}

void ObjectFrontend::try_to_admit(ObjectId key, double max_sigma_share,
                                  Associations& associations) {
  Candidate& candidate = candidates_.at(key);
  const Object& object = local_.objects.at(key);
  if (candidate.object || std::ssize(object.boxes) < options_.min_observations ||
      centre_sigma_share(key) > max_sigma_share) {
    return;
  }
  candidate.estimate = estimate_locally(local_, key, true);
  if (candidate.estimate.error_per_box > options_.max_error_per_box || !stands_still(local_, key)) {
    return;
  }

  const Ellipsoid in_map = map_from_odom_ * object.ellipsoid;
  const Eigen::Matrix3d covariance = map_from_odom_.linear() *
                                     candidate.estimate.centre_covariance *
                                     map_from_odom_.linear().transpose();
  candidate.object = known_.match(object.label, in_map, covariance, objects_seen_beside(key));
  if (candidate.object) return;
  candidate.object = known_.add(object.label, in_map, covariance);
  associations.new_objects[*candidate.object] = {
      object.label, local_.keyframes.back().map_from_body.inverse() * object.ellipsoid};
}

void ObjectFrontend::send_boxes(ObjectId key, Associations& associations) {
  Candidate& candidate = candidates_.at(key);
  const std::vector<BoxObservation>& boxes = local_.objects.at(key).boxes;
  if (!candidate.object) return;
  known_.mark_seen(*candidate.object);
  known_.tighten(*candidate.object, candidate.estimate.centre_covariance);
  while (candidate.boxes_sent < boxes.size()) {
    associations.boxes.emplace_back(*candidate.object, boxes[candidate.boxes_sent++]);
  }
}

double ObjectFrontend::centre_sigma_share(ObjectId key) const {
  // Small things need not be located more finely than the gaps between them.
  constexpr double kMinSizeM = 1.2;
  const double size_m =
      std::max(local_.objects.at(key).shape->extents_m.head<2>().maxCoeff(), kMinSizeM);
  return std::sqrt(candidates_.at(key).estimate.centre_covariance.trace()) / size_m;
}

/// The objects that had a box of their own in the same images, and so are not this one.
std::set<ObjectId> ObjectFrontend::objects_seen_beside(ObjectId key) const {
  std::set<ObjectId> beside;
  for (const auto& [other_key, other] : candidates_) {
    if (other.object && seen_side_by_side(local_.objects.at(key), local_.objects.at(other_key))) {
      beside.insert(*other.object);
    }
  }
  return beside;
}

/// A pending object that will get no more boxes has a last chance, with a looser estimate.
void ObjectFrontend::close_candidates(const std::function<bool(const Object&)>& has_ended,
                                      Associations& associations) {
  std::vector<ObjectId> ended;
  for (const auto& [key, candidate] : candidates_) {
    if (!has_ended(local_.objects.at(key))) continue;
    ended.push_back(key);
    if (candidate.object) continue;
    try_to_admit(key, options_.max_centre_sigma_share, associations);
    send_boxes(key, associations);
    associations.rejected += static_cast<int>(!candidate.object);
  }
  for (const ObjectId key : ended) {
    candidates_.erase(key);
    local_.objects.erase(key);
  }
}

}  // namespace cairn
