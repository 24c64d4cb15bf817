#include "core/mapping/association/place_question.h"

#include "core/estimation/scope.h"

namespace cairn {

PlaceQuestion::PlaceQuestion(DeploymentBelief& belief, std::vector<ObjectId> seen, Among among,
                             int last_keyframe, Drift slip)
    : belief_(belief),
      seen_(std::move(seen)),
      among_(among),
      slip_(std::move(slip)),
      stretch_(belief.placement.keyframes_of(belief.placement.stretch_at(keyframe_of(0)),
                                             belief.graph.keyframe_count())),
      cause_(belief.placement.cause(belief.placement.stretch_at(stretch_.first))) {
  query_.origin = belief.uncertainty.origin();
  query_.odometry = belief.odometry;
  query_.may_be_anywhere = is_among_confirmed();
  for (int i = 0; i < std::ssize(seen_); ++i) {
    const Pose& viewpoint = belief.graph.keyframes[keyframe_of(i)].map_from_body;
    SeenObject& object =
        query_.seen.emplace_back(SeenObject{belief.landmark(seen_[i]), viewpoint.translation(),
                                            belief.uncertainty.drift_until(keyframe_of(i))});
    object.is_on_left = (viewpoint.inverse() * object.landmark.centre).y() > 0;
  }
  gather_views(last_keyframe);
  reference_ = LandmarkIndex(gather_reference());
  if (reference_.empty()) return;

  const std::vector<Clutter> clutter = belief.clutter_of(seen_);
  for (std::size_t i = 0; i < seen_.size(); ++i) query_.seen[i].clutter = clutter[i];
  query_.drift_to = [this](int index, const Landmark& landmark) {
    std::optional<Drift> drift = belief_.drift_from(landmark.id, paths_from(index));
    if (drift) *drift += slip_;
    return drift;
  };
  query_.may_match = [this](int index, const Landmark& landmark) {
    const Object& object = belief_.graph.objects.at(seen_[index]);
    return !was_seen_around(landmark.id, first_seen(object), last_seen(object));
  };
  query_.expected = [this](const Pose& correction) { return expected(correction); };
  // With an error of this share of the sight, most of what is expected would still be in view.
  constexpr double kSharpShareOfSight = 0.5;
  query_.sharp_within_m = kSharpShareOfSight * views_.at(query_.seen[0].landmark.label).sight_m;
}

int PlaceQuestion::keyframe_of(int seen) const {
  return last_seen(belief_.graph.objects.at(seen_[seen]));
}

const PoseUncertainty::Paths& PlaceQuestion::paths_from(int seen) {
  const int keyframe = keyframe_of(seen);
  if (!paths_.contains(keyframe))
    paths_.emplace(keyframe, belief_.uncertainty.paths_from(keyframe));
  return paths_.at(keyframe);
}

std::vector<Landmark> PlaceQuestion::gather_reference() {
  const std::optional<int> stretch =
      is_among_confirmed() ? std::nullopt : belief_.unconfirmed_stretch_of(seen_[0]);
  const int oldest = keyframe_of(static_cast<int>(seen_.size()) - 1);
  std::vector<Landmark> landmarks;
  const auto consider = [&](ObjectId id, const Ellipsoid& ellipsoid) {
    const bool is_of_this_pass =
        was_seen_around(id, oldest, oldest) && was_seen_around(id, keyframe_of(0), keyframe_of(0));
    if (!is_of_this_pass && belief_.unconfirmed_stretch_of(id) == stretch &&
        (query_.may_be_anywhere || is_within_reach(id, ellipsoid.centre()))) {
      Landmark landmark = belief_.landmark(id);
      const auto is_its_class = [&](const auto& entry) { return landmark.may_be(entry.first); };
      if (std::ranges::any_of(views_, is_its_class)) landmarks.push_back(std::move(landmark));
    }
  };
  for (const auto& [id, object] : belief_.graph.objects) consider(id, object.ellipsoid);
  if (stretch) return landmarks;
  for (const auto& [id, object] : belief_.prior.map.objects) {
    if (!belief_.graph.objects.contains(id)) consider(id, object.estimate);
  }
  return landmarks;
}

/// Whether the loosest belief could put the path within sight of the object.
bool PlaceQuestion::is_within_reach(ObjectId id, const Eigen::Vector3d& centre) {
  const Views& views = views_.at(query_.seen[0].landmark.label);
  const std::optional<Drift> drift = belief_.drift_from(id, paths_from(0));
  if (!drift) return false;
  const double variance =
      (*drift + slip_)
          .covariance_at(views.middle - query_.origin, OdometryBelief::kNoiseFactors.back(),
                         query_.odometry.bias_covariance)
          .trace();
  return (centre - views.middle).norm() <
         views.radius_m + 2 * views.sight_m + std::sqrt(kAssociationGate * variance);
}

/// Whether the object has a box so near these keyframes, with no break between, that to see it
/// again would be no return to a place.
bool PlaceQuestion::was_seen_around(ObjectId id, int first, int last) const {
  const auto object = belief_.graph.objects.find(id);
  const Stretch around{std::max(first - kMinAbsenceKeyframes + 1, stretch_.first),
                       std::min(last + kMinAbsenceKeyframes, stretch_.end)};
  return object != belief_.graph.objects.end() && around.saw(object->second);
}

void PlaceQuestion::gather_views(int last_keyframe) {
  constexpr double kViewsPerSight = 6;
  constexpr double kTurnPerViewRad = 0.25;
  const FactorGraph& graph = belief_.graph;
  const int first_keyframe = keyframe_of(static_cast<int>(seen_.size()) - 1);
  for (const ObjectId id : seen_) {
    const Object& object = graph.objects.at(id);
    if (views_.contains(object.label)) continue;
    const int camera = object.boxes.back().camera;
    Views& views =
        views_[object.label] = {&graph.rig[camera], belief_.sight_m(object.label).value_or(0)};
    for (int keyframe = first_keyframe; keyframe <= last_keyframe; ++keyframe) {
      const Pose map_from_camera = graph.map_from_camera(keyframe, camera);
      if (keyframe != first_keyframe && keyframe != last_keyframe) {
        const Pose motion = views.camera_from_map.back() * map_from_camera;
        if (kViewsPerSight * motion.translation().norm() < views.sight_m &&
            rotation_angle(motion) < kTurnPerViewRad) {
          continue;
        }
      }
      views.camera_from_map.push_back(map_from_camera.inverse());
    }
    views.middle = (query_.seen.front().viewpoint + query_.seen.back().viewpoint) / 2;
    for (const Pose& view : views.camera_from_map) {
      views.radius_m = std::max(views.radius_m, (view * views.middle).norm());
    }
    for (const SeenObject& other : query_.seen) {
      views.radius_m = std::max(views.radius_m, (other.landmark.centre - views.middle).norm());
    }
  }
}

std::vector<const Landmark*> PlaceQuestion::expected(const Pose& correction) const {
  const Pose undo = correction.inverse();
  const int first_keyframe = keyframe_of(static_cast<int>(seen_.size()) - 1);
  std::vector<const Landmark*> landmarks;
  for (const auto& entry : views_) {
    const Views& views = entry.second;
    LandmarkIndex::for_each_near(
        reference_.of_class(entry.first), correction * views.middle, views.radius_m + views.sight_m,
        [&](const Landmark& landmark) {
          if (landmark.label == entry.first && views.has_passed(undo * landmark.centre) &&
              !was_seen_around(landmark.id, first_keyframe, keyframe_of(0))) {
            landmarks.push_back(&landmark);
          }
        });
  }
  return landmarks;
}

bool PlaceQuestion::Views::shows(const Pose& view, const Eigen::Vector3d& point,
                                 double range_m) const {
  // Most points fail the first test, so it needs only one row of the pose.
  const double depth_m = view.linear().row(2).dot(point) + view.translation().z();
  if (depth_m <= 0 || depth_m >= range_m) return false;
  const Eigen::Vector3d in_camera = view * point;
  return in_camera.squaredNorm() < range_m * range_m &&
         image_box(*camera).contains(camera->project(in_camera));
}

/// What is still in view may yet be found.
bool PlaceQuestion::Views::has_passed(const Eigen::Vector3d& point) const {
  constexpr int kSureViews = 2;
  if (camera_from_map.empty() || shows(camera_from_map.back(), point, 2 * sight_m)) return false;
  int views = 0;
  return std::ranges::any_of(camera_from_map, [&](const Pose& view) {
    return shows(view, point, sight_m) && ++views == kSureViews;
  });
}

std::vector<ObjectId> objects_to_find(const DeploymentBelief& belief, const Stretch& keyframes,
                                      PlaceQuestion::Among among) {
  const Placement& placement = belief.placement;
  const int stretch = placement.stretch_at(keyframes.first);
  std::vector<ObjectId> ids;
  for (const auto& [id, object] : belief.graph.objects) {
    if (!(among == PlaceQuestion::Among::kConfirmed ? object.long_term.has_value()
                                                    : is_tied(object)) &&
        keyframes.contains(last_seen(object)) &&
        placement.stretch_at(first_seen(object)) == stretch) {
      ids.push_back(id);
    }
  }
  std::ranges::sort(ids, std::greater(), [&](ObjectId id) {
    return std::pair(last_seen(belief.graph.objects.at(id)), id);
  });
  return ids;
}

}  // namespace cairn
