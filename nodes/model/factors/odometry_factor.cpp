#include "nodes/model/factors/odometry_factor.h"

#include <ceres/autodiff_cost_function.h>

#include "nodes/model/factors/pose_step.h"

namespace cairn {
namespace {

struct OdometryError {
  Eigen::Quaterniond base_rotation;
  Eigen::Vector3d base_translation;
  Eigen::Quaterniond measured_rotation;
  Eigen::Vector3d measured_translation;
  double sigma_rad;
  double sigma_m;

  template <class T>
  bool operator()(const T* previous_step, const T* step, T* residuals) const {
    using Vector = Eigen::Matrix<T, 3, 1>;
    const Eigen::Quaternion<T> undo_previous = step_rotation(previous_step).conjugate();
    const Eigen::Quaternion<T> rotation =
        undo_previous * base_rotation.cast<T>() * step_rotation(step);
    const Vector translation =
        undo_previous * Vector(base_rotation.toRotationMatrix() * step_translation(step) +
                               base_translation - step_translation(previous_step));
    Vector::Map(residuals) =
        (measured_rotation.conjugate().cast<T>() * rotation).vec() * (2 / sigma_rad);
    Vector::Map(residuals + 3) = (translation - measured_translation) * (1 / sigma_m);
    return true;
  }
};

}  // namespace

std::unique_ptr<ceres::CostFunction> make_odometry_factor(const FactorGraph& graph, int keyframe) {
  // Turning errs like driving this far per radian.
  constexpr double kMetresPerRadian = 5;
  constexpr double kMinMotionM = 0.01;
  constexpr double kGuessSigmaRad = 0.3;
  constexpr double kGuessSigmaM = 2;

  const Keyframe& current = graph.keyframes[keyframe];
  const Pose base = graph.keyframes[keyframe - 1].map_from_body.inverse() * current.map_from_body;
  const Pose& measured = current.previous_from_body;
  const double growth = std::sqrt(kMinMotionM + measured.translation().norm() +
                                  kMetresPerRadian * rotation_angle(measured));
  return std::make_unique<
      ceres::AutoDiffCostFunction<OdometryError, 6, kPoseStepSize, kPoseStepSize>>(
      new OdometryError{
          Eigen::Quaterniond(base.linear()), base.translation(),
          Eigen::Quaterniond(measured.linear()), measured.translation(),
          current.after_loss ? kGuessSigmaRad : graph.noise.odometry_drift_rad_per_m * growth,
          current.after_loss ? kGuessSigmaM : graph.noise.odometry_sigma_share * growth});
}

}  // namespace cairn
