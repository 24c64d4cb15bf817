#include "nodes/optimization/pending_hint.h"

#include <utility>
#include "nodes/messages/geometry_messages.h"

namespace cairn {

void PendingHint::follow(std::int64_t t_ns, const std::optional<msg::Odometry>& odometry) {
  const double step_s = 1e-9 * static_cast<double>(t_ns - std::exchange(t_ns_, t_ns));
  if (!odometry) return;
  const bool was_tracked = std::exchange(is_tracked_, odometry->state() == msg::Odometry::TRACKING);
  const Pose before = std::exchange(odom_from_body_, from_message(odometry->odom_from_body()));
  keyframe_from_body_ = from_message(odometry->keyframe_from_body());
  if (was_tracked && is_tracked_ && step_s > 0)
    speed_m_per_s_ = (odom_from_body_.translation() - before.translation()).norm() / step_s;
}

void PendingHint::give(const PoseHint& hint) {
  hint_ = hint;
  given_t_ns_ = t_ns_;
}

std::optional<PoseHint> PendingHint::take() {
  if (!hint_ || !is_tracked_) return std::nullopt;
  PoseHint hint = *hint_;
  hint_.reset();
  hint.covariance +=
      unseen_motion_covariance(speed_m_per_s_, 1e-9 * static_cast<double>(t_ns_ - given_t_ns_));
  return PoseHint{hint.map_from_body * keyframe_from_body_.inverse(),
                  transformed(keyframe_from_body_, hint.covariance)};
}

}  // namespace cairn
