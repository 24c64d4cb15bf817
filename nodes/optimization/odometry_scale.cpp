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
  if (follows_map_ || std::abs(latest_m_ - applied_m_) <= tolerated_share * applied_m_)
    return false;
  rescale(graph, latest_m_ / applied_m_);
  return true;
}

double OdometryScale::learn_from_map(FactorGraph& graph) {
  constexpr int kMinMappedObjects = 2;
  const auto is_mapped = [](const auto& entry) { return entry.second.long_term.has_value(); };
  if (applied_m_ == 0 || std::ranges::count_if(graph.objects, is_mapped) < kMinMappedObjects)
    return 0;
  double adjusted = 0;
  double measured = 0;
  for (int keyframe = 1; keyframe < graph.keyframe_count(); ++keyframe) {
    const Keyframe& current = graph.keyframes[keyframe];
    if (current.after_loss) continue;
    const Pose motion =
        graph.keyframes[keyframe - 1].map_from_body.inverse() * current.map_from_body;
    const Eigen::Vector3d step = current.previous_from_body.translation();
    adjusted += motion.translation().dot(step.normalized());
    measured += step.norm();
  }
  if (adjusted <= 0) return 0;
  follows_map_ = true;
  rescale(graph, adjusted / measured);
  return std::abs(adjusted / measured - 1);
}

void OdometryScale::rescale(FactorGraph& graph, double factor) {
  for (Keyframe& keyframe : graph.keyframes) keyframe.previous_from_body.translation() *= factor;
  applied_m_ *= factor;
}

}  // namespace cairn
