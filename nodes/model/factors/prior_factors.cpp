#include "nodes/model/factors/prior_factors.h"

#include <ceres/normal_prior.h>

#include <numbers>

namespace cairn {

std::unique_ptr<ceres::CostFunction> make_shape_prior_factor(const ShapePrior& prior,
                                                             const Ellipsoid& current) {
  constexpr double kAngleSigmaRad = 0.7;
  ceres::Matrix weights = ceres::Matrix::Zero(6, Ellipsoid::kSize);
  weights(3, Ellipsoid::kYaw) = weights(4, Ellipsoid::kPitch) = weights(5, Ellipsoid::kRoll) =
      1 / kAngleSigmaRad;
  weights.block<3, 3>(0, Ellipsoid::kLogExtents) =
      prior.log_extent_sigmas().cwiseInverse().asDiagonal();
  Ellipsoid mean = current;
  mean.parameters.segment<3>(Ellipsoid::kLogExtents) = prior.extents_m.array().log();
  return std::make_unique<ceres::NormalPrior>(weights, mean.parameters);
}

std::unique_ptr<ceres::CostFunction> make_long_term_prior_factor(const LongTermPrior& prior,
                                                                 const Ellipsoid& current) {
  const Eigen::Index size = prior.covariance_root.rows();
  ceres::Matrix weights = ceres::Matrix::Zero(size, Ellipsoid::kSize);
  weights.leftCols(size) = prior.covariance_root.triangularView<Eigen::Lower>().solve(
      Eigen::MatrixXd::Identity(size, size));
  Ellipsoid::Parameters mean = prior.mean.parameters;
  if (size == Ellipsoid::kUprightSize) {
    mean[Ellipsoid::kYaw] =
        current.yaw() + std::remainder(prior.mean.yaw() - current.yaw(), std::numbers::pi);
  }
  return std::make_unique<ceres::NormalPrior>(weights, mean);
}

}  // namespace cairn
