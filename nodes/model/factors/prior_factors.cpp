#include "nodes/model/factors/prior_factors.h"

#include <ceres/normal_prior.h>

#include <numbers>

namespace cairn {

std::unique_ptr<ceres::CostFunction> make_shape_prior_factor(const ShapePrior& prior) {
  ceres::Matrix weights = ceres::Matrix::Zero(3, Ellipsoid::kSize);
  weights.middleCols<3>(Ellipsoid::kLogExtents) =
      prior.log_extent_sigmas().cwiseInverse().asDiagonal();
  const Ellipsoid mean = Ellipsoid::upright(Eigen::Vector3d::Zero(), 0, prior.extents_m);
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
