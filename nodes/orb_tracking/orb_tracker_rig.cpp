// How the tracker watches its right camera, and keeps the rig calibrated.

#include "nodes/orb_tracking/orb_tracker.h"

namespace cairn {
namespace {

/// With less of the tracks matched in the right image, something is wrong with that image.
constexpr double kMinStereoShare = 0.35;
/// A right image that is later than this belongs to another frame.
constexpr double kMaxDelayInFrames = 0.4;
constexpr int kMaxRigRounds = 4;

}  // namespace

/// Follows a right camera that has suddenly changed, or else goes on without it.
void OrbTracker::check_right_camera(Localization& found, OrbFeatures& features) {
  // Until the first step has tried the rig, the depths may be what is wrong.
  if (!images_.has_right || !keyframe_velocity_ ||
      found.inliers + std::ssize(found.outliers) < options_.min_inliers)
    return;
  std::optional<RigChange> change = small_rig_change(camera_, found, tracks_);
  Symptom fault = Symptom::kRightUnmatched;
  if (!change && stereo_share(found, tracks_) < kMinStereoShare) {
    OrbFeatures right(images_.right, options_.min_contrast);
    if (is_blank(right)) fault = Symptom::kRightBlank;
    change = large_rig_change(camera_, found, tracks_, right);
  }
  if (change &&
      std::abs(camera_.error.delay_s + (*change)[3]) > kMaxDelayInFrames * motion_.period_s()) {
    fault = Symptom::kRightOutOfStep;
  } else if (change && options_.estimate_disparity_offset) {
    try_knock(*change, found, features);
  }
  if (fault != Symptom::kRightOutOfStep && stereo_share(found, tracks_) >= kMinStereoShare) {
    must_restart_tracks_ |= !keyframe_was_stereo_;
    return;
  }
  images_.has_right = false;
  Localization alone = locate(features);
  // Where the left image fails too, it says nothing of the right one.
  images_.has_right = !is_believable(alone) && fault == Symptom::kRightUnmatched;
  if (images_.has_right) return;
  symptoms_.insert(fault);
  found = std::move(alone);
}

/// Keeps the change if clearly more stereo matches then fit. The keyframe's matches stay as they
/// were rectified, before the knock.
void OrbTracker::try_knock(RigChange change, Localization& found, OrbFeatures& features) {
  const auto stereo_inliers = [](const Localization& localization) {
    return std::ranges::count_if(localization.sightings,
                                 [](const auto& seen) { return seen && seen->right; });
  };
  const RigEstimator unknocked = rig_;
  Localization after;
  for (int round = 0; round < kMaxRigRounds; ++round) {
    rig_.knock(change);
    camera_.set(rig_.error(), camera_.velocity);
    after = locate(features);
    const std::optional<RigChange> rest = small_rig_change(camera_, after, tracks_);
    if (!rest) break;
    change = *rest;
  }
  // A change of rows alone leaves the matches fitting, but not in their rows.
  const bool has_helped =
      stereo_inliers(after) > 3 * stereo_inliers(found) / 2 + options_.min_inliers ||
      stereo_share(after, tracks_) > stereo_share(found, tracks_) + kMinStereoShare;
  if (has_helped) {
    symptoms_.insert(Symptom::kKnocked);
    found = std::move(after);
  } else {
    rig_ = unknocked;
    camera_.set(rig_.error(), camera_.velocity);
  }
}

void OrbTracker::calibrate_rig(Localization& found, OrbFeatures& features) {
  if (!options_.estimate_disparity_offset || !images_.has_right ||
      symptoms_.contains(Symptom::kKnocked))
    return;
  for (int round = 0; round < kMaxRigRounds && !found.sightings.empty() && is_keyframe(found);
       ++round) {
    StereoCamera now = camera_;
    now.set(rig_.error(), motion_.velocity_to(found.camera_from_odom.inverse()));
    StereoCamera then = now;
    then.set(now.error, keyframe_velocity_.value_or(now.velocity));
    std::vector<StereoStep> steps;
    const bool mostly_fits = found.inliers > 3 * std::ssize(found.outliers);
    found.for_each_found([&](std::size_t i, Sighting after) {
      Sighting before = tracks_[i].latest();
      if (!before.right || !after.right || (mostly_fits && !found.sightings[i])) return;
      // It may be burnt into both images, and then knows nothing of the rig.
      if (is_unmoved(tracks_[i], after)) return;
      before.rectify(then);
      after.rectify(now);
      steps.push_back({before.measurement(), after.measurement(), after.row_error_px});
    });
    const bool has_jumped = rig_.add(
        now, then.velocity, found.camera_from_odom * keyframe_camera_from_odom().inverse(), steps);
    camera_.set(rig_.error(), now.velocity);
    if (!has_jumped) return;
    then.set(rig_.error(), then.velocity);
    for (Track& track : tracks_) track.range_again(then, keyframe_camera_from_odom());
    must_restart_tracks_ = true;
    found = locate(features);
  }
}

}  // namespace cairn
