#pragma once

#include "core/mapping/association/deployment_belief.h"

namespace cairn {

/// Where someone says that the robot is.
struct PoseHint {
  Pose map_from_body = Pose::Identity();
  PoseCovariance covariance = PoseCovariance::Zero();
};

enum class HintEffect {
  kNone,    ///< The robot is confirmed to be there already, or there is no map to be in.
  kPlaced,  ///< An unconfirmed stretch has moved there.
  kParted,  ///< It overrules a confirmed pose, so a new stretch begins there.
};

/// Puts the latest keyframe at the hint. Like a start pose, that is only assumed until the map
/// bears it out.
HintEffect take_hint(DeploymentBelief& belief, const PoseHint& hint);

}  // namespace cairn
