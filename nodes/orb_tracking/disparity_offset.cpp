#include "nodes/orb_tracking/disparity_offset.h"

#include <Eigen/Cholesky>

namespace cairn {
namespace {

constexpr double kStepSigmaPx = 0.15;
constexpr double kStepCauchyWidthPx = 0.3;
constexpr std::size_t kMinStereoSteps = 30;
/// Standing or turning on the spot reveals nothing; what little seems to show is noise.
constexpr double kMinOffsetInformation = 1 / (0.2 * 0.2);
/// Old evidence fades, because a rig bends as it warms.
constexpr double kOffsetMemoryKeyframes = 500;

/// The unknowns are a small translation, a small rotation, and the change of the offset.
using OffsetUnknowns = Eigen::Matrix<double, 7, 1>;

struct StepResidual {
  Eigen::Vector4d value;  ///< u, v and disparity after; disparity before.
  Eigen::Matrix<double, 4, 7> jacobian = Eigen::Matrix<double, 4, 7>::Zero();
};

/// The residual at the point's best depth, with that depth eliminated.
StepResidual step_residual(const StereoCamera& camera, const Pose& after_from_before,
                           const StereoStep& step) {
  FarPoint before{camera.left.ray(step.before.head<2>()), camera.inverse_depth(step.before.z())};
  StepResidual residual;
  Eigen::Vector4d by_depth;
  const auto evaluate = [&] {
    residual.value << camera.project(after_from_before * before) - step.after,
        camera.project(before).z() - step.before.z();
    by_depth << camera.depth_jacobian(after_from_before, before), camera.disparity_at_1m_px();
  };
  evaluate();
  before.inverse_depth -= by_depth.dot(residual.value) / by_depth.squaredNorm();
  evaluate();

  residual.jacobian.topLeftCorner<3, 6>() = camera.motion_jacobian(after_from_before * before);
  residual.jacobian.bottomRightCorner<2, 1>().setConstant(-1);
  by_depth.normalize();
  residual.jacobian -= by_depth * (by_depth.transpose() * residual.jacobian).eval();
  return residual;
}

}  // namespace

void DisparityOffsetEstimator::add(StereoCamera camera, const Pose& after_from_before,
                                   const std::vector<StereoStep>& steps) {
  if (steps.size() < kMinStereoSteps) return;
  camera.disparity_offset_px = offset_px_;
  Eigen::Matrix<double, 7, 7> hessian = 1e-6 * Eigen::Matrix<double, 7, 7>::Identity();
  OffsetUnknowns gradient = OffsetUnknowns::Zero();
  for (const StereoStep& step : steps) {
    const StepResidual residual = step_residual(camera, after_from_before, step);
    const double misfit = residual.value.squaredNorm() / (kStepCauchyWidthPx * kStepCauchyWidthPx);
    const double weight = 1 / ((1 + misfit) * kStepSigmaPx * kStepSigmaPx);
    const Eigen::Matrix<double, 7, 4> weighted = weight * residual.jacobian.transpose();
    hessian += weighted.lazyProduct(residual.jacobian);
    gradient += weighted * residual.value;
  }
  const OffsetUnknowns covariance = hessian.llt().solve(OffsetUnknowns::Unit(6));
  const double information = 1 / covariance[6];
  const double change_px = -covariance.dot(gradient);
  if (!std::isfinite(change_px) || information < kMinOffsetInformation) return;
  information_ += information - information_ / kOffsetMemoryKeyframes;
  offset_px_ += change_px * information / information_;
}

}  // namespace cairn
