#include "core/mapping/association/pose_hint.h"

#include "core/mapping/association/corrections.h"

namespace cairn {
namespace {

bool agrees_with_belief(const DeploymentBelief& belief, int keyframe, const PoseHint& hint) {
  // The 99% point for x, y and the heading. Whoever points at a map knows no more than those.
  constexpr double kGate = 11.3;
  constexpr std::array kOnTheGround{2, 3, 4};
  const Pose error = belief.graph.keyframes[keyframe].map_from_body.inverse() * hint.map_from_body;
  const Eigen::Vector3d miss(std::atan2(error(1, 0), error(0, 0)), error(0, 3), error(1, 3));
  const PoseCovariance covariance =
      hint.covariance + belief.pose_covariance(keyframe).value_or(PoseCovariance::Zero());
  return miss.dot(Eigen::Matrix3d(covariance(kOnTheGround, kOnTheGround)).inverse() * miss) < kGate;
}

}  // namespace

HintEffect take_hint(DeploymentBelief& belief, const PoseHint& hint) {
  FactorGraph& graph = belief.graph;
  Placement& placement = belief.placement;
  const int latest = graph.keyframe_count() - 1;
  const bool was_confirmed = placement.is_confirmed(placement.latest());
  if (belief.prior.first_own_id == 0 || (was_confirmed && agrees_with_belief(belief, latest, hint)))
    return HintEffect::kNone;
  if (was_confirmed) {
    take_out_boxes({{latest, latest + 1}}, graph);
    belief.untie_since(latest);
    if (placement.keyframes_of(placement.latest(), latest + 1).first < latest)
      placement.begin_stretch(latest, UnconfirmedCause::kStartNotBorneOut);
  }
  placement.set_cause(placement.latest(), UnconfirmedCause::kStartNotBorneOut);
  const Pose start = graph.keyframes[0].map_from_body;
  move_stretch(belief, placement.latest(),
               {{0, hint.map_from_body * graph.keyframes[latest].map_from_body.inverse()}}, false);
  if (placement.latest() == 0 || !start.isApprox(graph.keyframes[0].map_from_body))
    graph.start_is_free = false;
  belief.uncertainty.remove_links([&](const PoseLink& link) {
    return !link.object || (placement.latest() == 0 && link.keyframe <= 0);
  });
  belief.uncertainty.refresh();
  belief.uncertainty.add_link(
      {.keyframe = latest, .map_error = PoseCovariance::Zero(), .covariance = hint.covariance});
  return was_confirmed ? HintEffect::kParted : HintEffect::kPlaced;
}

}  // namespace cairn
