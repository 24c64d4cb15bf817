#include "core/estimation/factors/prior_factors.h"

#include <ceres/normal_prior.h>

#include <Eigen/Cholesky>
#include <array>
#include <numbers>

#include "core/estimation/half_turns.h"

namespace cairn {
namespace {

/// The sum of weights * (ellipsoid - mean) over two ellipsoids.
class LinearPairFactor : public ceres::CostFunction {
 public:
  struct Term {
    ceres::Matrix weights;
    Ellipsoid::Parameters mean;
  };
  using Terms = std::array<Term, 2>;

  explicit LinearPairFactor(Terms terms) : terms_(std::move(terms)) {
    set_num_residuals(static_cast<int>(terms_[0].weights.rows()));
    mutable_parameter_block_sizes()->assign(terms_.size(), Ellipsoid::kSize);
  }

  bool Evaluate(const double* const* blocks, double* residuals, double** jacobians) const override {
    ceres::VectorRef sum(residuals, num_residuals());
    sum.setZero();
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      const Term& term = terms_[i];
      sum += term.weights.lazyProduct(Ellipsoid::Parameters::Map(blocks[i]) - term.mean);
      if (jacobians == nullptr || jacobians[i] == nullptr) continue;
      ceres::MatrixRef(jacobians[i], num_residuals(), Ellipsoid::kSize) = term.weights;
    }
    return true;
  }

 private:
  Terms terms_;
};

ceres::Matrix whitening(const LongTermPrior& prior) {
  const Eigen::Index size = prior.covariance_root.rows();
  ceres::Matrix weights = ceres::Matrix::Zero(size, Ellipsoid::kSize);
  weights.leftCols(size) = prior.covariance_root.triangularView<Eigen::Lower>().solve(
      Eigen::MatrixXd::Identity(size, size));
  return weights;
}

}  // namespace

std::unique_ptr<ceres::CostFunction> make_shape_prior_factor(const ShapePrior& prior,
                                                             const Ellipsoid& current) {
  constexpr double kAngleSigmaRad = 0.7;
  ceres::Matrix weights = ceres::Matrix::Zero(6, Ellipsoid::kSize);
  weights(3, Ellipsoid::kYaw) = weights(4, Ellipsoid::kPitch) = weights(5, Ellipsoid::kRoll) =
      1 / kAngleSigmaRad;
  weights.block<3, 3>(0, Ellipsoid::kLogExtents) = prior.log_extent_weights();
  Ellipsoid mean = current;
  mean.parameters.segment<3>(Ellipsoid::kLogExtents) = prior.extents_m.array().log();
  return std::make_unique<ceres::NormalPrior>(weights, mean.parameters);
}

std::unique_ptr<ceres::CostFunction> make_heading_prior_factor(double way_yaw, double sigma_rad,
                                                               const Ellipsoid& current) {
  ceres::Matrix weights = ceres::Matrix::Zero(1, Ellipsoid::kSize);
  weights(0, Ellipsoid::kYaw) = 1 / sigma_rad;
  Ellipsoid::Parameters mean = current.parameters;
  mean[Ellipsoid::kYaw] += std::remainder(way_yaw - current.yaw(), std::numbers::pi / 2);
  return std::make_unique<ceres::NormalPrior>(weights, mean);
}

std::unique_ptr<ceres::CostFunction> make_long_term_prior_factor(const LongTermPrior& prior,
                                                                 const Ellipsoid& current) {
  return std::make_unique<ceres::NormalPrior>(whitening(prior),
                                              mean_for(prior, current).parameters);
}

std::unique_ptr<ceres::CostFunction> make_linked_prior_factor(const LongTermPrior& prior,
                                                              const Ellipsoid& current,
                                                              const CentreLink& link,
                                                              const LongTermPrior& parent) {
  // The first three rows whiten the centre, and the others the rest given the centre.
  ceres::Matrix by_child = whitening(prior);
  ceres::Matrix by_parent = ceres::Matrix::Zero(by_child.rows(), Ellipsoid::kSize);
  const Eigen::Matrix3d noise_root = link.noise_covariance().llt().matrixL();
  const Eigen::Matrix3d noise_weights = noise_root.inverse();
  by_child.topLeftCorner<3, 3>() = noise_weights * by_child.topLeftCorner<3, 3>();
  by_parent.topLeftCorner<3, 3>() =
      -noise_weights * link.correlation * whitening(parent).topLeftCorner<3, 3>();
  return std::make_unique<LinearPairFactor>(LinearPairFactor::Terms{
      {{by_child, mean_for(prior, current).parameters}, {by_parent, parent.mean.parameters}}});
}

}  // namespace cairn
