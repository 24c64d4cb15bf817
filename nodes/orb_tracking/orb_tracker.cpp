#include "nodes/orb_tracking/orb_tracker.h"

#include <algorithm>
#include "nodes/orb_tracking/ground_plane.h"

namespace cairn {
namespace {

/// A camera whose view shifts by less stands still.
constexpr double kStandingPx = 1;
/// A camera's first frames may be dark or without depths. For so long, the run has not yet begun.
constexpr double kLongestWarmUpS = 1;
constexpr double kClearlyNearer = 1.5;

bool belies_depths(const Localization& found) {
  int measured = 0;
  int belied = 0;
  found.for_each_found([&](std::size_t i, const Sighting& seen) {
    measured += seen.right || seen.belies_depth ? 1 : 0;
    belied += seen.belies_depth || (seen.right && !found.sightings[i]) ? 1 : 0;
  });
  return 4 * belied > measured;
}

double nearness_of_inliers(const Localization& found, const std::vector<Track>& tracks) {
  std::vector<const Track*> inliers;
  for (std::size_t i = 0; i < found.sightings.size(); ++i) {
    if (found.sightings[i]) inliers.push_back(&tracks[i]);
  }
  return background_nearness(inliers, found.camera_from_odom);
}

}  // namespace

OrbTracker::OrbTracker(const OrbTrackerOptions& options, const StereoCamera& camera)
    : options_(options),
      camera_(camera),
      motion_(camera.left.body_from_camera),
      imu_(camera.left.body_from_camera),
      seeder_(options.max_tracks),
      rig_(camera.left) {}

TrackedFrame OrbTracker::track(std::int64_t t_ns, const GreyView& left,
                               const std::optional<GreyView>& right,
                               const std::vector<Box>& moving_boxes) {
  images_.left.assign(left);
  images_.has_right = right.has_value();
  images_.depth.reset();
  if (right) images_.right.assign(*right);
  return track_images(t_ns, moving_boxes);
}

TrackedFrame OrbTracker::track(std::int64_t t_ns, const GreyView& image, const DepthView& depth,
                               const std::vector<Box>& moving_boxes) {
  images_.left.assign(image);
  images_.has_right = true;
  images_.depth = depth;
  return track_images(t_ns, moving_boxes);
}

TrackedFrame OrbTracker::track_images(std::int64_t t_ns, const std::vector<Box>& moving_boxes) {
  motion_.advance(t_ns);
  imu_.advance(t_ns);
  inertial_ = imu_.prediction();
  OrbFeatures features(images_.left, options_.min_contrast, images_.mask);
  const int tracks_sought = static_cast<int>(tracks_.size());

  Localization found = locate(features);
  if (!images_.depth) {
    check_right_camera(found, features);
    calibrate_rig(found, features);
  }
  TrackedFrame frame = is_believable(found) ? follow(found, features) : coast(found, features);
  if (frame.is_keyframe) keyframe_corners_ = features.corners().size();
  if (frame.is_keyframe) finish_keyframe(moving_boxes);

  if (frame.is_keyframe || !(frame.lost || symptoms_.contains(Symptom::kBridged))) {
    tracks_in_view_ = frame.is_keyframe
                          ? static_cast<int>(std::ranges::count(tracks_, false, &Track::is_hidden))
                          : found.inliers;
  }
  frame.tracks = tracks_sought;
  frame.inliers = found.inliers;
  frame.symptoms = std::exchange(symptoms_, {});
  keyframes_.enter(frame);
  return frame;
}

Localization OrbTracker::locate(OrbFeatures& features) {
  return localize(camera_,
                  {predictions(), motion_.has_evidence(), earlier_view(), odom_from_resting_,
                   can_bridge() ? inertial_ : std::nullopt},
                  tracks_, images_, features);
}

/// An IMU's turn holds for far longer than its position.
std::vector<Pose> OrbTracker::predictions() const {
  std::vector<Pose> poses = motion_.predictions();
  if (!inertial_) return poses;
  Pose inertial = inertial_->odom_from_camera;
  if (!can_bridge()) inertial.translation() = poses.front().translation();
  return {inertial, poses.front()};
}

bool OrbTracker::can_bridge() const {
  constexpr double kMaxSigmaRad = 0.1;
  return inertial_ && inertial_->unseen_sigma_m < options_.max_bridged_sigma_m &&
         inertial_->covariance.diagonal().head<3>().maxCoeff() < kMaxSigmaRad * kMaxSigmaRad;
}

bool OrbTracker::is_believable(const Localization& found) const {
  int with_depth = 0;
  for (std::size_t i = 0; i < found.sightings.size(); ++i) {
    if (found.sightings[i] && tracks_[i].has_depth(camera_)) ++with_depth;
  }
  return found.inliers >= options_.min_inliers && 2 * with_depth >= options_.min_inliers &&
         !is_repeated(found) && !follows_obstacle(found) && !follows_vehicle(found);
}

/// What belies the IMU and hides the world's background is something that moves.
bool OrbTracker::follows_vehicle(const Localization& found) const {
  return inertial_ &&
         inertial_miss(camera_.left, tracks_, *inertial_, found.camera_from_odom.inverse()) > 1 &&
         nearness_of_inliers(found, tracks_) > kClearlyNearer * world_nearness_;
}

/// A standing camera does not set off with something that has just come to fill its view.
bool OrbTracker::follows_obstacle(const Localization& found) const {
  if (!is_standing_ || found.inliers < options_.min_inliers) return false;
  std::vector<const Track*> newcomers;
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    if (found.sightings[i] && !tracks_[i].is_proven) newcomers.push_back(&tracks_[i]);
  }
  return 2 * std::ssize(newcomers) >= found.inliers && blocks_view(newcomers) &&
         flow_px(camera_.left, tracks_, found.camera_from_odom.inverse(), motion_.latest_pose()) >=
             kStandingPx;
}

/// A codec repeats an image only nearly, so it is told by a stop that no vehicle can make.
bool OrbTracker::is_repeated(const Localization& found) const {
  return found.inliers >= options_.min_inliers && 4 * found.inliers > 3 * tracks_in_view_ &&
         motion_.cannot_have_stopped() &&
         flow_px(camera_.left, tracks_, found.camera_from_odom.inverse(), motion_.latest_pose()) <
             kStandingPx;
}

bool OrbTracker::blocks_view(const std::vector<const Track*>& newcomers) const {
  constexpr double kLongestBlockS = 60;
  if (!is_standing_ || motion_.seconds_unseen() > kLongestBlockS) return false;
  std::vector<const Track*> world;
  for (const Track& track : tracks_) {
    if (track.is_proven) world.push_back(&track);
  }
  const Pose camera_from_odom = keyframe_camera_from_odom();
  return background_nearness(newcomers, camera_from_odom) >
         kClearlyNearer * background_nearness(world, camera_from_odom);
}

bool OrbTracker::is_keyframe(const Localization& found) const {
  const Pose odom_from_body =
      found.camera_from_odom.inverse() * camera_.left.body_from_camera.inverse();
  const auto in_view = std::ranges::count(tracks_, false, &Track::is_hidden);
  return must_restart_tracks_ ||
         options_.needs_keyframe(keyframes_.keyframe_from_odom * odom_from_body, found.inliers,
                                 in_view);
}

TrackedFrame OrbTracker::follow(const Localization& found, const OrbFeatures& features) {
  // With one camera, each step's length is only as good as the depths that earlier steps gave.
  constexpr double kLoneScaleSigma = 0.1;
  constexpr double kClosingIn = 1.1;
  constexpr double kHorizonNearness = 0.005;
  const Pose odom_from_camera = found.camera_from_odom.inverse();
  const Pose& body_from_camera = camera_.left.body_from_camera;
  TrackedFrame frame{
      .is_keyframe = is_keyframe(found) || symptoms_.contains(Symptom::kKnocked),
      .odom_from_body = odom_from_camera * body_from_camera.inverse(),
      .motion_covariance = transformed(body_from_camera, found.covariance),
      .flow_px = flow_px(camera_.left, tracks_, odom_from_camera, motion_.latest_pose())};
  if (!images_.has_right) {
    const Eigen::Vector3d step =
        (frame.odom_from_body.inverse() * keyframes_.keyframe_from_odom.inverse()).translation();
    frame.motion_covariance.bottomRightCorner<3, 3>() +=
        kLoneScaleSigma * kLoneScaleSigma * step * step.transpose();
  }
  if (images_.depth && belies_depths(found)) symptoms_.insert(Symptom::kDepthBelied);
  if (found.is_contested) symptoms_.insert(Symptom::kContested);
  if (found.inliers < 2 * options_.min_inliers) symptoms_.insert(Symptom::kFewTracks);
  if (const auto jump = motion_.implausible_jump(odom_from_camera); jump && !must_restart_tracks_) {
    const Eigen::Vector3d in_body = body_from_camera.linear() * *jump;
    frame.motion_covariance.bottomRightCorner<3, 3>() += in_body * in_body.transpose();
    symptoms_.insert(Symptom::kJumped);
  }
  frame.is_weak = !images_.has_right || found.is_contested ||
                  symptoms_.contains(Symptom::kFewTracks) || symptoms_.contains(Symptom::kJumped);

  imu_.observe(odom_from_camera, transformed(body_from_camera.inverse(), frame.motion_covariance),
               frame.is_weak);
  // The world closes in gradually, and a vehicle does at once.
  world_nearness_ = std::min(nearness_of_inliers(found, tracks_),
                             kClosingIn * world_nearness_ + kHorizonNearness);
  note_rest(odom_from_camera, frame.flow_px);
  if (motion_.observe(odom_from_camera) && !is_standing_) symptoms_.insert(Symptom::kStampsBelied);
  camera_.set(rig_.error(), motion_.velocity());
  for (std::size_t i = 0; i < tracks_.size(); ++i)
    tracks_[i].is_proven |= found.sightings[i].has_value();
  if (frame.is_keyframe) renew_tracks(found, features);
  return frame;
}

void OrbTracker::note_rest(const Pose& odom_from_camera, double step_px) {
  constexpr double kStillPx = 0.15;
  constexpr double kElsewherePx = 3;
  constexpr double kGoneShareOfWidth = 0.03;
  is_standing_ = step_px < kStandingPx;
  const double away_px = odom_from_resting_
                             ? flow_px(camera_.left, tracks_, odom_from_camera, *odom_from_resting_)
                             : camera_.left.width;
  if (away_px > kGoneShareOfWidth * camera_.left.width) odom_from_resting_.reset();
  if (away_px > kElsewherePx && step_px < kStillPx) odom_from_resting_ = odom_from_camera;
}

/// While the camera stands, a track that is not found is only hidden, and stays the world's
/// witness.
void OrbTracker::renew_tracks(const Localization& found, const OrbFeatures& features) {
  constexpr double kSameViewPx = 3;
  const Pose odom_from_camera = found.camera_from_odom.inverse();
  const bool has_same_view = flow_px(camera_.left, tracks_, odom_from_camera,
                                     keyframe_camera_from_odom().inverse()) < kSameViewPx;
  for (const auto& [index, seen] : found.outliers) {
    if (is_unmoved(tracks_[index], seen) && !has_same_view) seeder_.note_fixed(seen.left.pixel);
  }
  std::vector<Track> hidden;
  auto kept = tracks_.begin();
  for (std::size_t i = 0; i < tracks_.size() && !must_restart_tracks_; ++i) {
    Track& track = tracks_[i];
    if (std::optional<Sighting> sighting = found.sightings[i]) {
      sighting->rectify(camera_);
      track.update(camera_, found.camera_from_odom, images_, *sighting);
      if (std::exchange(track.is_hidden, false)) track.renumber(seeder_.take_id());
      *kept++ = track;
    } else if (has_same_view && track.is_proven && std::ssize(hidden) < options_.max_tracks) {
      hidden.emplace_back(track).is_hidden = true;
    }
  }
  tracks_.erase(kept, tracks_.end());
  const int fixed = seeder_.replenish(camera_, odom_from_camera, images_, features.corners(),
                                      earlier_view(), tracks_);
  if (5L * fixed > std::ssize(tracks_)) symptoms_.insert(Symptom::kMuchIsFixed);
  tracks_.insert(tracks_.end(), hidden.begin(), hidden.end());
  keyframe_velocity_ = camera_.velocity;
}

TrackedFrame OrbTracker::coast(const Localization& found, const OrbFeatures& features) {
  if (is_standing_) motion_.stop();
  const Pose odom_from_camera = predictions().front();
  const bool is_bridged = can_bridge();
  TrackedFrame frame{.lost = keyframes_.count > 0 && !is_bridged,
                     .odom_from_body = odom_from_camera * camera_.left.body_from_camera.inverse(),
                     .motion_covariance = motion_.covariance(),
                     .is_weak = is_bridged};
  if (is_bridged && inertial_) {
    frame.motion_covariance = transformed(camera_.left.body_from_camera, inertial_->covariance);
    symptoms_.insert(Symptom::kBridged);
  }
  if (is_repeated(found)) {
    if (!is_bridged) symptoms_.insert(Symptom::kRepeated);
    return frame;
  }
  std::vector<Track> fresh = fresh_tracks(odom_from_camera, features);
  std::vector<const Track*> newcomers(fresh.size());
  std::ranges::transform(fresh, newcomers.begin(), [](const Track& track) { return &track; });
  const bool has_depths = std::ranges::count_if(fresh, [&](const Track& track) {
                            return track.has_depth(camera_);
                          }) >= 2L * options_.min_inliers;
  const bool is_blocked = has_depths && (blocks_view(newcomers) || follows_obstacle(found));

  const bool is_mostly_blank = 3 * features.corners().size() < keyframe_corners_;
  Symptom cause = is_blocked ? Symptom::kBlocked : cause_of_loss(features, motion_);
  if (cause == Symptom::kUnmatched && !has_depths)
    cause = is_mostly_blank ? Symptom::kBlank : Symptom::kNoDepths;
  if (frame.lost) symptoms_.insert(cause);
  if (has_depths && !is_blocked) {
    tracks_ = std::move(fresh);
    is_standing_ = false;
    odom_from_resting_.reset();
  } else if (keyframes_.count > 0) {
    return frame;
  } else if (motion_.seconds_unseen() < kLongestWarmUpS) {
    symptoms_.insert(cause);
    frame.lost = true;
    return frame;
  }
  frame.is_keyframe = true;
  if (keyframes_.count == 0) imu_.observe(odom_from_camera, PoseCovariance::Zero(), !has_depths);
  if (keyframes_.count > 0) imu_.place(odom_from_camera);
  motion_.place(odom_from_camera);
  return frame;
}

std::vector<Track> OrbTracker::fresh_tracks(const Pose& odom_from_camera,
                                            const OrbFeatures& features) {
  std::vector<Track> fresh;
  if (!images_.has_right) return fresh;
  const auto seed = [&] {
    fresh.clear();
    // A guessed motion gives no depths.
    seeder_.replenish(camera_, odom_from_camera, images_, features.corners(),
                      images_.depth ? std::nullopt : earlier_view(), fresh);
  };
  seed();
  if (4 * std::ssize(fresh) >= options_.max_tracks || is_blank(features) || images_.depth)
    return fresh;
  OrbFeatures right(images_.right, options_.min_contrast);
  if (is_blank(right)) {
    symptoms_.insert(Symptom::kRightBlank);
  } else if (const auto change = rig_change_by_rows(camera_, images_.left, features, right);
             change && options_.estimate_disparity_offset) {
    rig_.knock(*change);
    camera_.set(rig_.error(), camera_.velocity);
    if (keyframes_.count > 0) symptoms_.insert(Symptom::kKnocked);
    seed();
  }
  return fresh;
}

void OrbTracker::finish_keyframe(const std::vector<Box>& moving_boxes) {
  for (Track& track : tracks_) {
    if (track.is_hidden) continue;
    track.may_move |= std::ranges::any_of(
        moving_boxes, [&](const Box& box) { return box.contains(track.latest().left.pixel); });
  }
  std::swap(keyframe_image_, images_.left);
  keyframe_was_stereo_ = images_.has_right;
  must_restart_tracks_ = false;
}

std::optional<Eigen::Vector3d> OrbTracker::ground_normal() const {
  // Beyond half a right angle, a wall would pass for it.
  constexpr GroundSearch kSearch{
      .min_level_cosine = 0.73, .min_dip_sine = -0.5, .trials = 600, .weight_of_buried = 1};
  constexpr int kSamplesPerSide = 20;
  std::vector<FarPoint> points;
  const Camera& camera = camera_.left;
  // A floor may have no corners at all.
  for (int i = 0; images_.depth && i < kSamplesPerSide * kSamplesPerSide; ++i) {
    const int x = (2 * (i % kSamplesPerSide) + 1) * camera.width / (2 * kSamplesPerSide);
    const int y = (2 * (i / kSamplesPerSide) + 1) * camera.height / (2 * kSamplesPerSide);
    if (const float depth_m = images_.depth->at(x, y); depth_m > 0)
      points.push_back({camera.ray({x, y}), 1 / depth_m});
  }
  for (const Track& track : tracks_) {
    const Sighting& seen = track.latest();
    if (!images_.depth && seen.right && !track.is_hidden && !track.may_move)
      points.push_back({camera.ray(seen.left.pixel), camera_.inverse_depth(seen.disparity_px)});
  }
  const std::optional<Plane> ground = fit_ground(camera, points, kSearch);
  if (!ground) return std::nullopt;
  return camera.body_from_camera.linear() * -ground->normalized();
}

Pose OrbTracker::keyframe_camera_from_odom() const {
  return camera_.left.body_from_camera.inverse() * keyframes_.keyframe_from_odom;
}

std::optional<EarlierView> OrbTracker::earlier_view() const {
  if (keyframes_.count == 0) return std::nullopt;
  return EarlierView{&keyframe_image_, keyframe_camera_from_odom()};
}

}  // namespace cairn
