#pragma once

#include <memory>
#include "core/estimation/factor_graph.h"

namespace ceres {
class CostFunction;
}

namespace cairn {

/// The factor of a revisit, over the pose steps of the earlier keyframe and of the later. With z
/// the measured pose and C its covariance, the cost is
///
///     | log( z^-1 * earlier^-1 * later ) |^2_C
std::unique_ptr<ceres::CostFunction> make_revisit_factor(const FactorGraph& graph,
                                                         const Revisit& revisit);

/// The gravity factor, over the step from `current`. With R the pose's rotation, the cost is
///
///     | (R * measured - up) / sigma |^2
std::unique_ptr<ceres::CostFunction> make_gravity_factor(const UpMeasurement& measured,
                                                         const Eigen::Vector3d& up,
                                                         const Pose& current);

}  // namespace cairn
