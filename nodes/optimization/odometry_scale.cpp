#include "nodes/optimization/odometry_scale.h"

#include <algorithm>
#include <cmath>

namespace cairn {

Pose OdometryScale::conform(Pose motion, double yardstick_m) {
  if (!std::isfinite(yardstick_m) || yardstick_m <= 0) return motion;
  if (applied_m_ == 0) applied_m_ = yardstick_m;
  latest_m_ = yardstick_m;
  motion.translation() *= applied_m_ / latest_m_;
  return motion;
}

bool OdometryScale::catch_up(FactorGraph& graph, double tolerated_share) {
  if (std::abs(latest_m_ - applied_m_) <= tolerated_share * applied_m_) return false;
  for (Keyframe& keyframe : graph.keyframes) {
    keyframe.previous_from_body.translation() *= latest_m_ / applied_m_;
  }
  applied_m_ = latest_m_;
  return true;
}

}  // namespace cairn
