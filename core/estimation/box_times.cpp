#include "core/estimation/box_times.h"

#include <algorithm>
#include <array>
#include "core/estimation/factors/box_factor.h"

namespace cairn {
namespace {

/// Between keyframes. It stays on the same side of a loss as the keyframe `near`.
Pose map_from_body_at(const FactorGraph& graph, int near, std::int64_t t_ns) {
  const std::vector<Keyframe>& keyframes = graph.keyframes;
  const auto follows_another = [&](int i) {
    return i > 0 && i < graph.keyframe_count() && !keyframes[i].after_loss;
  };
  int later = near;
  while (keyframes[later].t_ns < t_ns && follows_another(later + 1)) ++later;
  while (follows_another(later) && follows_another(later - 1) && keyframes[later - 1].t_ns >= t_ns)
    --later;
  if (!follows_another(later)) ++later;
  if (!follows_another(later)) return keyframes[near].map_from_body;
  const Keyframe& before = keyframes[later - 1];
  const Keyframe& after = keyframes[later];
  const double share = static_cast<double>(t_ns - before.t_ns) /
                       static_cast<double>(std::max<std::int64_t>(after.t_ns - before.t_ns, 1));
  // Beyond the ends the motion is continued, but not for long.
  constexpr double kMaxStepsBeyond = 3;
  return interpolate(before.map_from_body, after.map_from_body,
                     std::clamp(share, -kMaxStepsBeyond, 1 + kMaxStepsBeyond));
}

}  // namespace

void move_back_in_time(const FactorGraph& graph, std::int64_t by_ns, BoxObservation& box) {
  if (!box.t_ns) return;
  const Pose assumed = map_from_body_at(graph, box.keyframe, *box.t_ns);
  *box.t_ns -= by_ns;
  box.keyframe_from_body = normalized(box.keyframe_from_body * assumed.inverse() *
                                      map_from_body_at(graph, box.keyframe, *box.t_ns));
}

void move_back_in_time(const FactorGraph& graph, std::int64_t by_ns, Object& object) {
  Eigen::Vector3d shift = Eigen::Vector3d::Zero();
  for (BoxObservation& box : object.boxes) {
    const Eigen::Vector3d in_body = graph.map_from_body(box).inverse() * object.ellipsoid.centre();
    move_back_in_time(graph, by_ns, box);
    shift += (graph.map_from_body(box) * in_body - object.ellipsoid.centre()) / object.boxes.size();
  }
  if (!object.long_term) object.ellipsoid.parameters.head<3>() += shift;
}

double jitter_of_boxes(const FactorGraph& graph, const Object& object) {
  constexpr double kUsualStepInSigmas = 0.5;
  const std::array<double, kPoseStepSize> no_step{};
  const std::array blocks{object.ellipsoid.parameters.data(), no_step.data()};
  double sum = 0;
  Eigen::Vector4d before = Eigen::Vector4d::Zero();
  for (const BoxObservation& box : object.boxes) {
    const Eigen::Vector4d errors =
        BoxFactor(graph, box, object.boxiness()).edge_errors(blocks.data());
    const Eigen::Array4d steps = (errors - std::exchange(before, errors)) / kUsualStepInSigmas;
    if (&box != &object.boxes.front())
      sum += kUsualStepInSigmas * kUsualStepInSigmas * steps.square().log1p().sum();
  }
  return sum;
}

}  // namespace cairn
