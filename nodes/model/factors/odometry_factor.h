#pragma once

#include <memory>

#include "nodes/model/factor_graph.h"

namespace ceres {
class CostFunction;
}

namespace cairn {

/// The visual odometry factor between `keyframe` - 1 and `keyframe`, over their two pose steps:
/// the motion minus the measured motion, with a covariance that grows with the motion.
std::unique_ptr<ceres::CostFunction> make_odometry_factor(const FactorGraph& graph, int keyframe);

}  // namespace cairn
