#include "nodes/outputs/live_pose.h"

#include "nodes/messages/map_messages.h"

namespace cairn {

void LivePoseFilter::start(const msg::SitePrior& prior) {
  const SitePrior start = start_of(prior);
  map_from_odom_ = start.map_from_start;
  unlocalized_ = start.start_unknown;
  if (unlocalized_) return;
  if (prior.map().objects().empty()) {
    placed_ = msg::confirmed;
    covariance_ = start.stated_start_covariance.value_or(PoseCovariance::Zero());
  } else {
    placed_ = msg::assumed;
    covariance_ = start.start_covariance();
  }
}

void LivePoseFilter::correct(const msg::Estimate& estimate) {
  map_from_odom_ = from_message(estimate.map_from_odom());
  unlocalized_ = estimate.unlocalized();
  if (estimate.placed() == msg::unstated) return;  // From an optimiser that tells no more.
  placed_ = estimate.placed();
  estimate_keyframe_ = estimate.keyframe();
  odom_from_estimate_ = from_message(estimate.odom_from_body());
  covariance_ = read_covariance(estimate.covariance());
  covariance_per_m_ = read_covariance(estimate.covariance_per_m());
}

msg::LivePose LivePoseFilter::advance(std::int64_t t_ns,
                                      const std::optional<msg::Odometry>& odometry) {
  const bool tracking = odometry && odometry->state() == msg::Odometry::TRACKING;
  const Pose before = odom_from_body_;
  if (odometry) odom_from_body_ = from_message(odometry->odom_from_body());
  const double unseen_s = 1e-9 * static_cast<double>(t_ns - tracked_t_ns_.value_or(t_ns));
  PoseCovariance covariance = tracked_covariance();
  if (tracking) {
    if (unseen_s > 0)
      speed_m_per_s_ = (odom_from_body_.translation() - before.translation()).norm() / unseen_s;
    tracked_t_ns_ = t_ns;
    covariance += weak_covariance(*odometry);
  } else {
    PoseCovariance guess = unseen_motion_covariance(speed_m_per_s_, unseen_s);
    if (odometry && odometry->keyframe() != keyframe_) {
      restart_keyframe_ = odometry->keyframe();
      guess += guess_covariance(Pose::Identity(), NoiseModel().loss_sigma_m);
      restart_covariance_ = covariance + guess;
      odom_from_restart_ = odom_from_body_;
    }
    covariance += guess;
  }
  if (odometry) keyframe_ = odometry->keyframe();

  const Pose map_from_body = map_from_odom_ * odom_from_body_;
  msg::LivePose pose;
  pose.set_state(tracking && odometry->is_weak() ? msg::LivePose::WEAK : msg::LivePose::TRACKING);
  if (unlocalized_) pose.set_state(msg::LivePose::UNLOCALIZED);
  if (!tracking) pose.set_state(msg::LivePose::LOST);
  pose.set_placed(!tracking || unlocalized_ || estimate_keyframe_ < restart_keyframe_ ? msg::no
                                                                                      : placed_);
  *pose.mutable_map_from_body() = to_message(map_from_body);
  write_covariance(transformed(Pose(map_from_body.linear()), covariance),
                   *pose.mutable_covariance());
  continuous_.add(t_ns, odom_from_body_, tracking);
  write_motion(map_from_body, odometry, pose);
  return pose;
}

void LivePoseFilter::write_motion(const Pose& map_from_body,
                                  const std::optional<msg::Odometry>& odometry,
                                  msg::LivePose& pose) const {
  constexpr double kLeastEffortM = 0.05;  // A camera that stands still jitters all the same.
  *pose.mutable_odom_from_body() = to_message(continuous_.odom_from_body());
  *pose.mutable_map_from_odom() =
      to_message(map_from_body * continuous_.odom_from_body().inverse());
  const ContinuousOdometry::Velocity velocity = continuous_.velocity();
  pose.mutable_velocity()->Assign(velocity.begin(), velocity.end());
  PoseCovariance covariance = anywhere_covariance();
  if (odometry && pose.state() != msg::LivePose::LOST && continuous_.recent_s() > 0) {
    covariance =
        (std::max(effort_m(continuous_.recent_motion()), kLeastEffortM) * covariance_per_m_ +
         read_covariance(odometry->motion_covariance())) /
        std::pow(continuous_.recent_s(), 2);
  }
  write_covariance(covariance, *pose.mutable_velocity_covariance());
}

/// Of this frame's motion if it is weak, and of the weak keyframes that the estimate has not
/// reached.
PoseCovariance LivePoseFilter::weak_covariance(const msg::Odometry& odometry) {
  constexpr std::size_t kMaxWeakKeyframes = 1000;  // In case no estimate ever comes.
  std::erase_if(weak_keyframes_,
                [&](const auto& weak) { return weak.first <= estimate_keyframe_; });
  PoseCovariance own = read_covariance(odometry.motion_covariance());
  PoseCovariance sum = own;
  for (const auto& weak : weak_keyframes_) sum += weak.second;
  if (odometry.is_weak() && odometry.keyframe() != keyframe_) {
    if (weak_keyframes_.size() == kMaxWeakKeyframes)
      own += weak_keyframes_.extract(weak_keyframes_.begin()).mapped();
    weak_keyframes_[odometry.keyframe()] = own;
  }
  return sum;
}

PoseCovariance LivePoseFilter::tracked_covariance() const {
  const bool has_restarted = estimate_keyframe_ < restart_keyframe_;
  const Pose motion =
      (has_restarted ? odom_from_restart_ : odom_from_estimate_).inverse() * odom_from_body_;
  return transformed(motion.inverse(), has_restarted ? restart_covariance_ : covariance_) +
         effort_m(motion) * covariance_per_m_;
}

}  // namespace cairn
