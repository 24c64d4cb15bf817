#include "core/estimation/half_turns.h"

#include <numbers>

namespace cairn {

Ellipsoid mean_for(const LongTermPrior& prior, const Ellipsoid& current) {
  using Upright = Eigen::Matrix<double, Ellipsoid::kUprightSize, 1>;
  Ellipsoid mean = prior.mean;
  if (prior.covariance_root.rows() != Ellipsoid::kUprightSize) return mean;
  const auto root = prior.covariance_root.triangularView<Eigen::Lower>();
  const Upright half_turn = root.solve(std::numbers::pi * Upright::Unit(Ellipsoid::kYaw));
  const Upright residual =
      root.solve((current.parameters - mean.parameters).head<Ellipsoid::kUprightSize>());
  mean.parameters[Ellipsoid::kYaw] +=
      std::numbers::pi * std::round(residual.dot(half_turn) / half_turn.squaredNorm());
  return mean;
}

}  // namespace cairn
