#include "core/mapping/association/deployment_belief.h"

#include "core/estimation/object_gate.h"
#include "core/estimation/two_phase.h"

namespace cairn {
namespace {

std::optional<UnconfirmedCause> cause_at_start(const SitePrior& prior) {
  if (prior.start_unknown) return UnconfirmedCause::kStartUnknown;
  if (prior.has_map()) return UnconfirmedCause::kStartNotBorneOut;
  return std::nullopt;
}

}  // namespace

DeploymentBelief::DeploymentBelief(FactorGraph& factor_graph, SitePrior& site_prior)
    : graph(factor_graph),
      prior(site_prior),
      tracks(graph, prior),
      placement(cause_at_start(prior)),
      uncertainty(graph) {}

void DeploymentBelief::take_start() {
  if (!prior.has_map()) {
    uncertainty.fix_frame_at_start(prior.stated_start_covariance.value_or(PoseCovariance::Zero()));
  } else if (!prior.start_unknown) {
    graph.start_prior = {graph.keyframes[0].map_from_body, prior.start_covariance()};
    uncertainty.add_link(
        {.map_error = PoseCovariance::Zero(), .covariance = prior.start_covariance()});
  }
}

void DeploymentBelief::link(int keyframe, ObjectId object, const PoseCovariance& covariance) {
  PoseLink link{.keyframe = keyframe, .object = object, .covariance = covariance};
  const auto& earlier = uncertainty.last_seen_before();
  if (const auto seen = graph.objects.find(object); seen != graph.objects.end()) {
    link.other_keyframe = last_seen(seen->second);
  } else if (earlier.contains(object)) {
    link.other_keyframe = earlier.at(object);
  }
  if (object < prior.first_own_id) {
    const FrameError error = prior.map.objects.at(object).error_of_surroundings();
    const Eigen::Matrix3d turn = graph.keyframes[keyframe].map_from_body.linear();
    PoseCovariance in_body = isotropic_covariance(0, error.sigma_rad);
    in_body.bottomRightCorner<3, 3>() = turn.transpose() * error.covariance * turn;
    link.map_error = in_body;
  }
  uncertainty.add_link(std::move(link));
}

void DeploymentBelief::confirm(int stretch) {
  // From here on the map says where the robot is, and the start pose no longer does.
  uncertainty.remove_links([](const PoseLink& link) { return !link.object; });
  placement.set_cause(stretch, std::nullopt);
}

void DeploymentBelief::add_revisit(const Revisit& revisit) {
  graph.revisits.push_back(revisit);
  placement.join_by(graph.revisits);
}

void DeploymentBelief::remove_revisits(const std::function<bool(const Revisit&)>& is_wrong) {
  std::erase_if(graph.revisits, is_wrong);
  placement.join_by(graph.revisits);
}

std::set<ObjectId> DeploymentBelief::untie_since(int keyframe) {
  std::set<ObjectId> untied;
  for (const auto& [id, object] : graph.objects) {
    if (!object.long_term && first_seen(object) >= keyframe) continue;
    std::set<ObjectId> later = tracks_of(object);
    for (const BoxObservation& box : object.boxes) {
      if (box.keyframe < keyframe && box.track) later.erase(*box.track);
    }
    untied.merge(later);
  }
  for (const ObjectId track : untied) tracks.split(track);
  uncertainty.remove_links([&](const PoseLink& link) {
    return std::max(link.keyframe, link.other_keyframe.value_or(link.keyframe)) >= keyframe;
  });
  remove_revisits([&](const Revisit& revisit) { return revisit.keyframe >= keyframe; });
  forget_fits();
  return untied;
}

void DeploymentBelief::end_epoch(const std::set<int>& remembered) {
  tracks.forget_ended();
  uncertainty.end_epoch(remembered);
  const int joint = graph.keyframe_count() - 1;
  std::map<int, Pose> earlier_poses;
  for (const int keyframe : remembered) {
    if (keyframe < joint) earlier_poses[keyframe - joint] = graph.pose_of(keyframe);
  }
  graph.earlier_poses = std::move(earlier_poses);
  graph.revisits.clear();
  placement.end_epoch();
  fits_.clear();
}

std::vector<Stretch> DeploymentBelief::unconfirmed_stretches() const {
  std::vector<Stretch> stretches;
  for (int stretch = 0; stretch < placement.count(); ++stretch) {
    if (placement.is_confirmed(stretch)) continue;
    stretches.push_back(placement.keyframes_of(stretch, graph.keyframe_count()));
  }
  return stretches;
}

bool DeploymentBelief::is_frame_unknown() const {
  return placement.cause(0) == UnconfirmedCause::kStartUnknown &&
         std::ssize(unconfirmed_stretches()) == placement.count();
}

bool DeploymentBelief::is_tied_to_map() const {
  return std::ranges::any_of(uncertainty.links(),
                             [](const PoseLink& link) { return link.object && link.map_error; });
}

std::optional<PoseCovariance> DeploymentBelief::pose_covariance(int keyframe) const {
  const std::optional<Drift> drift = uncertainty.paths_from(keyframe).from_frame();
  if (!drift) return std::nullopt;
  return uncertainty.in_body(keyframe, odometry.covariance(*drift));
}

std::optional<FrameError> DeploymentBelief::frame_error_of(ObjectId id) const {
  const Object& object = graph.objects.at(id);
  std::optional<Drift> drift = uncertainty.from_frame_with_loops(first_seen(object));
  if (!drift) return std::nullopt;
  // The way on from the robot to the object was measured with the same metre.
  const Pose onwards(Eigen::Translation3d(object.ellipsoid.centre() -
                                          graph.pose_of(first_seen(object)).translation()));
  drift->by_bias.col(OdometryBias::kScale) +=
      OdometryBias::jacobian(onwards).col(OdometryBias::kScale);
  return FrameError{covariance_at(object.ellipsoid.centre(), *drift),
                    std::sqrt(odometry.covariance(*drift).diagonal().head<3>().mean())};
}

Landmark DeploymentBelief::landmark(ObjectId id) {
  if (const auto mapped = prior.map.objects.find(id); mapped != prior.map.objects.end()) {
    Landmark landmark = make_landmark(id, mapped->second);
    landmark.centre = ellipsoid(id).centre();
    return landmark;
  }
  const Object& object = graph.objects.at(id);
  if (is_fit_due(id)) {
    const Eigen::MatrixXd covariance = covariance_given_poses(graph, id);
    ClassCounts classes;
    classes.add(object);
    fits_[id] = {object.boxes.size(), covariance.topLeftCorner<3, 3>(),
                 covariance(Ellipsoid::kLogHeight, Ellipsoid::kLogHeight),
                 classes.alternatives_to(object.label)};
  }
  const Fit& fit = fits_.at(id);
  Landmark landmark = make_landmark(id, object.label, object.ellipsoid, fit.centre_covariance,
                                    fit.log_height_variance);
  // What hides or trims an object does so in box after box, and the range is off by a share.
  constexpr double kRangeErrorShare = 0.01;
  const double range_sigma_m = kRangeErrorShare * sight_m(object.label).value_or(0);
  landmark.covariance.diagonal().head<2>().array() += range_sigma_m * range_sigma_m;
  landmark.other_labels = fit.other_labels;
  landmark.existence = existence_of_new_object(static_cast<int>(object.boxes.size()));
  return landmark;
}

const Ellipsoid& DeploymentBelief::ellipsoid(ObjectId id) const {
  const auto seen = graph.objects.find(id);
  return seen != graph.objects.end() ? seen->second.ellipsoid : prior.map.objects.at(id).estimate;
}

void DeploymentBelief::refit_if_due(ObjectId id) {
  constexpr SolveLimits kLimits{.function_tolerance = 1e-2, .max_iterations = 6};
  if (is_fit_due(id)) adjust_in_two_phases(graph, {.objects = {id}}, {kLimits, kLimits});
}

bool DeploymentBelief::is_fit_due(ObjectId id) const {
  const auto fit = fits_.find(id);
  return fit == fits_.end() || 5 * graph.objects.at(id).boxes.size() > 6 * fit->second.boxes;
}

std::optional<int> DeploymentBelief::unconfirmed_stretch_of(ObjectId id) const {
  if (prior.map.objects.contains(id)) return std::nullopt;
  const int stretch = placement.stretch_at(first_seen(graph.objects.at(id)));
  return placement.is_confirmed(stretch) ? std::nullopt : std::optional(stretch);
}

std::optional<Drift> DeploymentBelief::drift_from(ObjectId id,
                                                  const PoseUncertainty::Paths& paths) const {
  const auto& earlier = uncertainty.last_seen_before();
  std::optional<Drift> best;
  if (prior.map.objects.contains(id) && id < prior.first_own_id) best = paths.from_map();
  if (const auto seen = earlier.find(id); seen != earlier.end()) {
    paths.keep_better(best, paths.from_keyframe(seen->second));
  }
  if (const auto seen = graph.objects.find(id); seen != graph.objects.end()) {
    paths.keep_better(best, paths.from_keyframe(first_seen(seen->second)));
    paths.keep_better(best, paths.from_keyframe(last_seen(seen->second)));
  }
  return best;
}

Eigen::Matrix3d DeploymentBelief::covariance_at(const Eigen::Vector3d& point,
                                                const Drift& drift) const {
  return drift.covariance_at(point - uncertainty.origin(), graph.odometry_noise_factor,
                             odometry.bias_covariance);
}

std::optional<double> DeploymentBelief::sight_m(const std::string& label) const {
  const auto sight = sights_m_.find(label);
  return sight == sights_m_.end() ? std::nullopt : std::optional(sight->second);
}

void DeploymentBelief::measure_sight() {
  std::map<std::string, std::vector<double>> distances_m;
  for (const auto& [id, object] : graph.objects) {
    const Pose& viewpoint =
        graph.keyframes[object.boxes[object.boxes.size() / 2].keyframe].map_from_body;
    distances_m[object.label].push_back(
        (object.ellipsoid.centre() - viewpoint.translation()).norm());
  }
  for (auto& [label, distances] : distances_m) {
    const auto median = distances.begin() + std::ssize(distances) / 2;
    std::ranges::nth_element(distances, median);
    sights_m_[label] = *median;
  }
  double sum_m = 0;
  for (const auto& [label, sight_m] : sights_m_) sum_m += sight_m;
  if (sum_m > 0) uncertainty.set_sight_m(sum_m / static_cast<double>(sights_m_.size()));
}

std::vector<Clutter> DeploymentBelief::clutter_of(const std::vector<ObjectId>& ids) {
  const auto along_m = [&](ObjectId id) {
    return uncertainty.path_length_m(last_seen(graph.objects.at(id)));
  };
  const auto passed = [&](ObjectId id) {
    return PassedObject{
        landmark(id), graph.keyframes[last_seen(graph.objects.at(id))].map_from_body, along_m(id)};
  };
  const auto sight_of = [&](ObjectId id) { return sights_m_.at(graph.objects.at(id).label); };
  Eigen::AlignedBox1d reach;
  for (const ObjectId id : ids) {
    for (const double side : {-1, 1}) {
      reach.extend(
          Eigen::Vector<double, 1>(along_m(id) + side * kClutterRadiusInSights * sight_of(id)));
    }
  }
  std::vector<PassedObject> others;
  for (const auto& [id, object] : graph.objects) {
    if (reach.contains(Eigen::Vector<double, 1>(along_m(id)))) others.push_back(passed(id));
  }
  std::ranges::stable_sort(others, {}, &PassedObject::along_m);
  std::vector<Clutter> clutter;
  clutter.reserve(ids.size());
  for (const ObjectId id : ids)
    clutter.push_back(estimate_clutter(passed(id), others, sight_of(id)));
  return clutter;
}

}  // namespace cairn
