#include "core/geometry/pose_covariance.h"

#include <Eigen/Cholesky>
#include <stdexcept>

namespace cairn {
namespace {

PoseCovariance with_halves_swapped(const PoseCovariance& covariance) {
  PoseCovariance swapped;
  swapped << covariance.bottomRightCorner<3, 3>(), covariance.bottomLeftCorner<3, 3>(),
      covariance.topRightCorner<3, 3>(), covariance.topLeftCorner<3, 3>();
  return swapped;
}

}  // namespace

PoseCovariance isotropic_covariance(double sigma_m, double sigma_rad) {
  PoseCovariance covariance = PoseCovariance::Zero();
  covariance.diagonal().head<3>().setConstant(sigma_rad * sigma_rad);
  covariance.diagonal().tail<3>().setConstant(sigma_m * sigma_m);
  return covariance;
}

Eigen::Matrix<double, 6, 6> adjoint(const Pose& a_from_b) {
  const Eigen::Matrix3d turn = a_from_b.linear();
  Eigen::Matrix<double, 6, 6> matrix;
  matrix << turn, Eigen::Matrix3d::Zero(), skew(a_from_b.translation()) * turn, turn;
  return matrix;
}

PoseError error_of(const Pose& motion) {
  const Eigen::AngleAxisd turn(motion.linear());
  return (PoseError() << turn.angle() * turn.axis(), motion.translation()).finished();
}

PoseCovariance transformed(const Pose& a_from_b, const PoseCovariance& covariance_in_b) {
  const Eigen::Matrix<double, 6, 6> matrix = adjoint(a_from_b);
  return matrix * covariance_in_b * matrix.transpose();
}

Eigen::Matrix<double, 3, 6> point_by_pose_error(const Eigen::Vector3d& point) {
  Eigen::Matrix<double, 3, 6> jacobian;
  jacobian << -skew(point), Eigen::Matrix3d::Identity();
  return jacobian;
}

PoseCovariance covariance_from_ros_order(std::span<const double> numbers) {
  constexpr double kRounding = 1e-9;
  if (numbers.empty()) return PoseCovariance::Zero();
  if (numbers.size() == PoseCovariance::SizeAtCompileTime) {
    const PoseCovariance given = PoseCovariance::Map(numbers.data());
    const PoseCovariance symmetric = (given + given.transpose()) / 2;
    const double slack = kRounding * (kRounding + symmetric.trace());
    if (symmetric.allFinite() &&
        (symmetric + slack * PoseCovariance::Identity()).llt().info() == Eigen::Success) {
      return with_halves_swapped(symmetric);
    }
  }
  throw std::runtime_error("a pose's covariance must be 36 numbers, and positive semidefinite");
}

std::vector<double> to_ros_order(const PoseCovariance& covariance) {
  const PoseCovariance swapped = with_halves_swapped((covariance + covariance.transpose()) / 2);
  return {swapped.data(), swapped.data() + swapped.size()};
}

}  // namespace cairn
