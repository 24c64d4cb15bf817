#include "core/estimation/factors/drift_factors.h"

#include <ceres/autodiff_cost_function.h>
#include <Eigen/Cholesky>
#include "core/estimation/factors/pose_step.h"

namespace cairn {
namespace {

struct RevisitError {
  Pose earlier_from_later;
  Pose undo_measured;
  Eigen::Matrix<double, 6, 6> whitening;

  template <class T>
  bool operator()(const T* earlier, const T* later, T* residuals) const {
    const Eigen::Quaternion<T> undo =
        Eigen::Quaterniond(undo_measured.linear()).cast<T>() * step_rotation(earlier).conjugate();
    const Eigen::Quaternion<T> turn =
        undo * Eigen::Quaterniond(earlier_from_later.linear()).cast<T>() * step_rotation(later);
    const Eigen::Matrix<T, 3, 1> shift = earlier_from_later.linear() * step_translation(later) +
                                         earlier_from_later.translation() -
                                         step_translation(earlier);
    Eigen::Matrix<T, 6, 1> error;
    error << turn.vec() * (turn.w() < 0.0 ? -2.0 : 2.0), undo * shift + undo_measured.translation();
    Eigen::Matrix<T, 6, 1>::Map(residuals) = whitening * error;
    return true;
  }
};

struct GravityError {
  UpMeasurement measured;
  Eigen::Vector3d up_in_current;

  template <class T>
  bool operator()(const T* step, T* residuals) const {
    Eigen::Matrix<T, 3, 1>::Map(residuals) =
        (step_rotation(step) * measured.in_body.cast<T>() - up_in_current) / measured.sigma_rad;
    return true;
  }
};

}  // namespace

std::unique_ptr<ceres::CostFunction> make_revisit_factor(const FactorGraph& graph,
                                                         const Revisit& revisit) {
  return std::make_unique<
      ceres::AutoDiffCostFunction<RevisitError, 6, kPoseStepSize, kPoseStepSize>>(
      new RevisitError{graph.pose_of(revisit.earlier).inverse() * graph.pose_of(revisit.keyframe),
                       revisit.earlier_from_body.inverse(),
                       revisit.covariance.llt().matrixL().solve(PoseCovariance::Identity())});
}

std::unique_ptr<ceres::CostFunction> make_gravity_factor(const UpMeasurement& measured,
                                                         const Eigen::Vector3d& up,
                                                         const Pose& current) {
  return std::make_unique<ceres::AutoDiffCostFunction<GravityError, 3, kPoseStepSize>>(
      new GravityError{measured, current.linear().transpose() * up});
}

}  // namespace cairn
