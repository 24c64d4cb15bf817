#pragma once

#include <memory>

#include "core/estimation/factor_graph.h"

namespace ceres {
class CostFunction;
}

namespace cairn {

/// The semantic shape prior over an ellipsoid, with d its extents and m the class's mean:
///
///     | (ln d - ln m) * m / sigmas |^2 + | (angles - current angles) / 0.7 |^2
///
/// In logarithms, no finite cost buys an extent of zero. The second term is there because a round
/// object's angles are free, and wild steps in them would stall the solver.
std::unique_ptr<ceres::CostFunction> make_shape_prior_factor(const ShapePrior& prior,
                                                             const Ellipsoid& current);

/// For things that stand parallel or square to the way, with k the nearest whole number at
/// `current`:
///
///     | (yaw - way_yaw - k * pi / 2) / sigma |^2
std::unique_ptr<ceres::CostFunction> make_heading_prior_factor(double way_yaw, double sigma_rad,
                                                               const Ellipsoid& current);

/// The long-term map prior over an ellipsoid x, with L the root of its covariance:
///
///     | L^-1 * (x - mean) |^2
///
/// An upright ellipsoid is the same after half a turn, so the mean is turned to suit `current`.
std::unique_ptr<ceres::CostFunction> make_long_term_prior_factor(const LongTermPrior& prior,
                                                                 const Ellipsoid& current);

/// The same prior given the centre of a second ellipsoid, the parent in `link`. Its parameter
/// blocks are the ellipsoid and then the parent. With u and v their centres, each whitened by its
/// own prior, and K the link's correlation, the centre's part of the cost becomes
///
///     | u - K * v |^2_(I - K K^T)
std::unique_ptr<ceres::CostFunction> make_linked_prior_factor(const LongTermPrior& prior,
                                                              const Ellipsoid& current,
                                                              const CentreLink& link,
                                                              const LongTermPrior& parent);

}  // namespace cairn
