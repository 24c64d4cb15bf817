#include "nodes/orb_tracking/mono/mono_tracker.h"

#include <cmath>

#include "nodes/orb_tracking/ground_plane.h"
#include "nodes/orb_tracking/mono/first_motion.h"

namespace cairn {
namespace {

constexpr int kKeyframeIterations = 3;
/// The first depths need a step of this share of the camera's height.
constexpr double kMinFirstStepShare = 0.08;
/// One fit of the ground is noisy, so a keyframe removes only this share of the scale's error.
constexpr double kScaleGain = 0.2;

}  // namespace

MonoTracker::MonoTracker(const MonoTrackerOptions& options, const Camera& camera)
    : options_(options),
      camera_{camera},
      motion_(camera.body_from_camera),
      seeder_(options.max_tracks),
      height_(options.height_guess_m),
      held_height_m_(options.height_guess_m),
      window_(camera),
      ground_(level_ground(camera, options.height_guess_m)) {}

TrackedFrame MonoTracker::track(std::int64_t t_ns, const GreyView& image,
                                const std::vector<SizedBox>& boxes) {
  images_.left.assign(image);
  motion_.advance(t_ns);
  OrbFeatures features(images_.left, options_.min_contrast, images_.mask);
  const Pose camera_from_body = camera_.left.body_from_camera.inverse();
  Pose odom_from_camera = motion_.predictions().front();
  const Attempt attempt = locate(features);

  TrackedFrame frame;
  frame.tracks = static_cast<int>(tracks_.size());
  if (attempt.found) {
    frame.inliers = attempt.found->inliers;
    frame.motion_covariance = transformed(camera_.left.body_from_camera, attempt.found->covariance);
    odom_from_camera = attempt.found->camera_from_odom.inverse();
    frame.is_keyframe =
        !attempt.found->sightings.empty() &&
        (ranged_keyframes_ == 0 || options_.needs_keyframe(keyframes_.keyframe_from_odom *
                                                               odom_from_camera * camera_from_body,
                                                           frame.inliers, tracks_.size()));
    if (frame.is_keyframe) odom_from_camera = add_keyframe(*attempt.found, features, boxes);
    frame.flow_px = flow_px(camera_.left, tracks_, odom_from_camera, motion_.latest_pose());
    if (motion_.observe(odom_from_camera)) frame.symptoms.insert(Symptom::kStampsBelied);
  } else {
    frame.lost = keyframes_.count > 0;
    frame.motion_covariance = motion_.covariance();
    if (frame.lost) frame.symptoms.insert(cause_of_loss(features, motion_));
    frame.is_keyframe = (attempt.may_start_afresh && start_afresh(odom_from_camera, features)) ||
                        keyframes_.count == 0;
    if (frame.is_keyframe) motion_.place(odom_from_camera);
  }

  frame.odom_from_body = odom_from_camera * camera_from_body;
  keyframes_.enter(frame);
  return frame;
}

MonoTracker::Attempt MonoTracker::locate(OrbFeatures& features) {
  if (tracks_.empty()) return {};
  if (ranged_keyframes_ == 0) return locate_without_depths(features);
  Localization found = localize(camera_, {motion_.predictions(), motion_.has_evidence()}, tracks_,
                                images_, features);
  if (found.inliers < options_.min_inliers) return {};
  return {std::move(found)};
}

/// A camera that still stands at its start is found there, without sightings.
MonoTracker::Attempt MonoTracker::locate_without_depths(OrbFeatures& features) {
  const Pose start_from_odom = window_.camera_from_odom();
  FirstMotion first = find_first_motion(camera_.left, start_from_odom, tracks_, images_, features);
  if (first.standing) return {Localization{start_from_odom, {}, first.matches}};
  if (!first.views) return {};
  Attempt waiting{.may_start_afresh = false};
  const std::optional<Plane> ground = fit_ground(camera_.left, first.views->ranged_points());
  if (!ground) return waiting;
  const Pose odom_from_start = start_from_odom.inverse();
  const double step = (first.views->camera_from_odom() * odom_from_start).translation().norm();
  if (step * ground->norm() < kMinFirstStepShare) return waiting;

  first.views->rescale(odom_from_start.translation(), held_height_m_ * ground->norm());
  std::vector<Track> ranged = tracks_;
  for (Track& track : ranged) {
    if (first.views->contains(track.id())) track.move_to(first.views->point_in_odom(track.id()));
  }
  Localization found = localize(camera_, {{first.views->camera_from_odom().inverse()}, true},
                                ranged, images_, features);
  if (found.inliers < 2 * options_.min_inliers) return waiting;
  tracks_ = std::move(ranged);
  return {std::move(found)};
}

Pose MonoTracker::add_keyframe(const Localization& found, const OrbFeatures& features,
                               const std::vector<SizedBox>& boxes) {
  std::vector<Track> sighted;
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    const std::optional<Sighting>& sighting = found.sightings[i];
    if (!sighting) continue;
    tracks_[i].is_proven = true;
    sighted.emplace_back(tracks_[i]).update(camera_, found.camera_from_odom, images_, *sighting);
  }
  tracks_ = std::move(sighted);
  window_.add_keyframe(found.camera_from_odom);
  observe_tracks(0);
  window_.adjust(kKeyframeIterations);
  std::erase_if(tracks_, [&](const Track& track) { return !window_.fits(track.id()); });
  for (Track& track : tracks_) track.move_to(window_.point_in_odom(track.id()));
  scale_reference_m_ = held_height_m_;
  steer_scale(boxes);
  ++ranged_keyframes_;

  Pose odom_from_camera = window_.camera_from_odom().inverse();
  const std::size_t old_tracks = tracks_.size();
  seeder_.replenish_unranged(camera_.left, odom_from_camera, images_.left, features.corners(),
                             ground_, tracks_);
  observe_tracks(old_tracks);
  return odom_from_camera;
}

/// The world is scaled about the camera, so that its pose does not jump. The first step has not
/// been reported yet, and is scaled too.
void MonoTracker::steer_scale(const std::vector<SizedBox>& boxes) {
  const std::optional<Plane> ground = fit_ground(camera_.left, window_.ranged_points());
  if (!ground) return;
  const bool was_measured = height_.is_measured();
  height_.add(camera_.left, *ground, boxes);
  const double learnt =
      std::pow(height_.height_m() / held_height_m_, was_measured ? kScaleGain : 1);
  const double factor = learnt * std::pow(held_height_m_ * ground->norm(), kScaleGain);
  held_height_m_ *= learnt;
  if (ranged_keyframes_ == 0) scale_reference_m_ = held_height_m_;
  const Pose odom_from_centre = ranged_keyframes_ == 0 ? keyframes_.keyframe_from_odom.inverse() *
                                                             camera_.left.body_from_camera
                                                       : window_.camera_from_odom().inverse();
  window_.rescale(odom_from_centre.translation(), factor);
  for (Track& track : tracks_) track.rescale(odom_from_centre.translation(), factor);
  ground_ = *ground / factor;
}

bool MonoTracker::start_afresh(const Pose& odom_from_camera, const OrbFeatures& features) {
  const Plane ground = level_ground(camera_.left, held_height_m_);
  std::vector<Track> fresh;
  seeder_.replenish_unranged(camera_.left, odom_from_camera, images_.left, features.corners(),
                             ground, fresh);
  if (std::ssize(fresh) < 2L * options_.min_inliers) return false;
  tracks_ = std::move(fresh);
  ground_ = ground;
  ranged_keyframes_ = 0;
  window_ = KeyframeWindow(camera_.left);
  window_.add_keyframe(odom_from_camera.inverse());
  observe_tracks(0);
  return true;
}

void MonoTracker::observe_tracks(std::size_t first) {
  for (std::size_t i = first; i < tracks_.size(); ++i) {
    window_.observe(tracks_[i].id(), tracks_[i].point_in_odom(), tracks_[i].latest().left.pixel);
  }
}

}  // namespace cairn
