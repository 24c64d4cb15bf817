#include "nodes/outputs/continuous_odometry.h"

#include <algorithm>
#include <utility>

namespace cairn {

void ContinuousOdometry::add(std::int64_t t_ns, const Pose& odom_from_body, bool is_measured) {
  // Stamps jitter, and a velocity from one short step would too.
  constexpr std::int64_t kSpanNs = 80'000'000;
  const bool was_measured = std::exchange(was_measured_, is_measured);
  if (!recent_.empty() && !(was_measured && is_measured)) {
    // The robot coasts through the step that ends a loss, and through a guess that is far too long.
    constexpr double kToleratedShare = 0.5;
    const double step_s = 1e-9 * static_cast<double>(t_ns - recent_.back().first);
    const Pose coasted = interpolate(Pose::Identity(), recent_motion(),
                                     recent_s() > 0 ? std::min(step_s / recent_s(), 2.0) : 0);
    const Pose step = this->odom_from_body().inverse() * continuous_from_odom_ * odom_from_body;
    if (is_measured ||
        step.translation().norm() > (1 + kToleratedShare) * coasted.translation().norm())
      continuous_from_odom_ =
          normalized(this->odom_from_body() * coasted * odom_from_body.inverse());
  }
  recent_.emplace_back(t_ns, continuous_from_odom_ * odom_from_body);
  while (recent_.size() > 2 && t_ns - recent_[1].first >= kSpanNs) recent_.pop_front();
}

ContinuousOdometry::Velocity ContinuousOdometry::velocity() const {
  if (recent_s() <= 0) return Velocity::Zero();
  const Pose motion = recent_motion();
  const Eigen::AngleAxisd turn(motion.linear());
  // The chord of an arc runs along the body as it was half way.
  const Eigen::AngleAxisd half_back(-turn.angle() / 2, turn.axis());
  return (Velocity() << half_back * motion.translation(), turn.angle() * turn.axis()).finished() /
         recent_s();
}

}  // namespace cairn
