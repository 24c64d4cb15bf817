#include "core/mapping/association/duplicates.h"

#include "core/estimation/object_gate.h"
#include "core/estimation/parallel.h"
#include "core/estimation/two_phase.h"
#include "core/mapping/places/place_search.h"

namespace cairn {
namespace {

struct Counterpart {
  ObjectId id = 0;
  double probability = 0;  ///< Against all other candidates, and against a new object.
};

/// Whether the centre of one lies inside the other, as far as `covariance` can tell. Two solid
/// things cannot stand like that, but a view of a part of one thing does.
bool interpenetrate(const Ellipsoid& a, const Ellipsoid& b, const Eigen::Matrix3d& covariance) {
  const Eigen::Matrix3d shape =
      (a.semi_axes() * a.semi_axes().transpose() + b.semi_axes() * b.semi_axes().transpose()) / 2;
  return CentreDifference(a.centre() - b.centre(), shape + covariance).squared_distance() < 1;
}

/// Whether `other` would have filled the object's boxes all along. Boxes that are trimmed by
/// something in front give a wrong distance, but they still lie where the true object appears.
bool fills_boxes_of(const FactorGraph& graph, const Object& object, const Ellipsoid& other) {
  constexpr double kMinOverlap = 0.5;
  constexpr double kMinShare = 0.8;
  const auto filled = std::ranges::count_if(object.boxes, [&](const BoxObservation& seen) {
    const std::optional<Box> expected =
        project_box(other, graph.map_from_body(seen), graph.rig[seen.camera], object.boxiness());
    return expected && intersection_over_union(*expected, seen.box) >= kMinOverlap;
  });
  return static_cast<double>(filled) >= kMinShare * static_cast<double>(object.boxes.size());
}

using DriftFrom = std::function<std::optional<Drift>(ObjectId)>;

Counterpart likeliest_counterpart(DeploymentBelief& belief, const Landmark& object,
                                  const std::vector<ObjectId>& candidates,
                                  const DriftFrom& drift_from) {
  std::optional<Clutter> clutter;
  const double sight_m = belief.sight_m(object.label).value_or(0);
  Counterpart best;
  double total_odds = 1;
  for (const ObjectId id : candidates) {
    const std::optional<Drift> drift = drift_from(id);
    if (!drift) continue;
    const Landmark other = belief.landmark(id);
    const Eigen::Matrix3d from_poses = belief.covariance_at(object.centre, *drift);
    const Eigen::Matrix3d own = object.covariance + other.covariance;
    const CentreDifference difference(object.centre - other.centre, from_poses + own);
    const auto seen = belief.graph.objects.find(id);
    const Eigen::Matrix3d of_size = std::pow(object.length_m / 6, 2) * Eigen::Matrix3d::Identity();
    const bool overlap =
        interpenetrate(belief.ellipsoid(object.id), belief.ellipsoid(id), own) ||
        fills_boxes_of(belief.graph, belief.graph.objects.at(object.id), belief.ellipsoid(id));
    const bool is_sharp = is_as_sharp(from_poses, own + of_size);
    // A looser belief will do if the two coincide, and all their rivals are among the candidates.
    const bool is_near = kAssociationGate * from_poses.trace() < sight_m * sight_m;
    if (!is_sharp && !is_near) continue;
    // Of another class, it can only be what stands in the very same place.
    if (!may_be_alike(object, other) && !(overlap && is_sharp)) continue;
    if ((!overlap && difference.squared_distance() > kAssociationGate) ||
        (seen != belief.graph.objects.end() &&
         seen_side_by_side(seen->second, belief.graph.objects.at(object.id)))) {
      continue;
    }
    if (!clutter) clutter = belief.clutter_of({object.id}).front();
    const double odds =
        (overlap && is_sharp ? kSameObjectOdds : 0) +
        kSameObjectOdds *
            std::exp(difference.log_density() - clutter->of_centre - clutter->of_height +
                     log_height_density(object.log_height - other.log_height,
                                        object.log_height_variance + other.log_height_variance));
    total_odds += odds;
    if (odds > best.probability && (is_sharp || overlap)) best = {id, odds};
  }
  best.probability /= total_odds;
  return best;
}

bool do_classes_resemble(const SitePrior& prior, const std::string& one, const std::string& other) {
  const auto a = prior.classes.find(one);
  const auto b = prior.classes.find(other);
  return a != prior.classes.end() && b != prior.classes.end() && a->second.resembles(b->second);
}

/// The objects of its class, or a like one, within sight of it that lie in the same frame as it
/// does.
std::vector<ObjectId> neighbours_of(DeploymentBelief& belief, const Landmark& object,
                                    bool with_unseen) {
  const std::optional<int> stretch = belief.unconfirmed_stretch_of(object.id);
  const double sight_m = belief.sight_m(object.label).value_or(0);
  std::vector<ObjectId> ids;
  const auto consider = [&](ObjectId id, const Ellipsoid& ellipsoid) {
    if (id != object.id && (ellipsoid.centre() - object.centre).norm() < sight_m &&
        belief.unconfirmed_stretch_of(id) == stretch) {
      const Landmark other = belief.landmark(id);
      if (may_be_alike(object, other) ||
          do_classes_resemble(belief.prior, object.label, other.label))
        ids.push_back(id);
    }
  };
  for (const auto& [id, other] : belief.graph.objects) consider(id, other.ellipsoid);
  if (!with_unseen) return ids;
  for (const auto& [id, other] : belief.prior.map.objects) {
    if (!belief.graph.objects.contains(id)) consider(id, other.estimate);
  }
  return ids;
}

/// Whether one of an object's tracks, fitted on its own, lies elsewhere.
bool is_misfit(const FactorGraph& graph, const SitePrior& prior, const Landmark& whole,
               ObjectId track) {
  const Object& object = graph.objects.at(whole.id);
  FactorGraph alone{.rig = graph.rig, .noise = graph.noise, .full_rotation = graph.full_rotation};
  Object& part = alone.objects[track] = prior.new_object(object.label, object.ellipsoid);
  for (BoxObservation box : object.boxes) {
    if (box.track != track) continue;
    alone.keyframes.push_back(graph.keyframes[std::exchange(box.keyframe, alone.keyframe_count())]);
    part.boxes.push_back(box);
  }
  adjust_in_two_phases(alone, {.objects = {track}}, {.second = {1e-2, 6}});
  const Landmark own = make_landmark(track, part.label, part.ellipsoid,
                                     covariance_given_poses(alone, track).topLeftCorner<3, 3>(), 0);
  const Eigen::Matrix3d covariance = own.covariance + whole.covariance;
  return !interpenetrate(part.ellipsoid, object.ellipsoid, covariance) &&
         !fills_boxes_of(alone, part, object.ellipsoid) &&
         CentreDifference(own.centre - whole.centre, covariance).squared_distance() >
             kAssociationGate;
}

}  // namespace

void rejoin_broken_track(DeploymentBelief& belief, ObjectId id) {
  constexpr double kVeryLikely = 0.9;
  const Landmark object = belief.landmark(id);
  const Object& fresh = belief.graph.objects.at(id);
  const auto along_odometry = [&](ObjectId other_id) -> std::optional<Drift> {
    const Object& other = belief.graph.objects.at(other_id);
    if (other_id > id || first_seen(fresh) - last_seen(other) >= kMinAbsenceKeyframes) {
      return std::nullopt;
    }
    return drift_between(belief.uncertainty.drift_until(last_seen(other)),
                         belief.uncertainty.drift_until(last_seen(fresh)));
  };
  const Counterpart other =
      likeliest_counterpart(belief, object, neighbours_of(belief, object, false), along_odometry);
  if (other.probability >= kVeryLikely) belief.tracks.merge(id, other.id);
}

int merge_duplicates(DeploymentBelief& belief, const std::vector<ObjectId>& ids) {
  std::vector<std::pair<ObjectId, Counterpart>> pairs;
  for (const ObjectId id : ids) {
    if (!belief.graph.objects.contains(id) || belief.prior.map.objects.contains(id)) continue;
    const Object& seen = belief.graph.objects.at(id);
    const Landmark object = belief.landmark(id);
    const std::vector<ObjectId> neighbours = neighbours_of(belief, object, true);
    if (neighbours.empty()) continue;
    const PoseUncertainty::Paths paths = belief.uncertainty.paths_from(last_seen(seen));
    const Counterpart other = likeliest_counterpart(
        belief, object, neighbours, [&](ObjectId from) { return belief.drift_from(from, paths); });
    if (other.probability > 0.5) pairs.emplace_back(id, other);
  }

  std::ranges::stable_sort(pairs, std::greater(),
                           [](const auto& pair) { return pair.second.probability; });
  std::set<ObjectId> changed;
  for (const auto& [id, other] : pairs) {
    if (changed.contains(id) || changed.contains(other.id)) continue;
    belief.tracks.merge(id, other.id);
    changed.insert({id, other.id});
  }
  return static_cast<int>(changed.size() / 2);
}

int split_misfits(DeploymentBelief& belief) {
  std::vector<std::pair<Landmark, ObjectId>> merged;
  for (const auto& [id, object] : belief.graph.objects) {
    for (const ObjectId track : tracks_of(object)) {
      if (track != id) merged.emplace_back(belief.landmark(id), track);
    }
  }
  std::vector<char> misfits(merged.size());
  for_each_in_parallel(static_cast<int>(merged.size()), [&](int i) {
    misfits[i] = is_misfit(belief.graph, belief.prior, merged[i].first, merged[i].second);
  });
  int splits = 0;
  for (std::size_t i = 0; i < merged.size(); ++i) {
    if (misfits[i] == 0) continue;
    belief.tracks.split(merged[i].second);
    ++splits;
  }
  if (splits > 0) belief.forget_fits();
  return splits;
}

}  // namespace cairn
