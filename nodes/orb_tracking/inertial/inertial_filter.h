#pragma once

#include "core/estimation/factor_graph.h"
#include "nodes/orb_tracking/inertial/preintegration.h"

namespace cairn {

constexpr double kGravityMPerS2 = 9.81;

/// A Kalman filter that follows an IMU through the tracker's odom frame. Its state is the pose, the
/// velocity, gravity and both biases. The samples move it on, and the tracker's poses correct it.
///
/// Gravity is three free numbers, so it is found from any start by what is nearly a linear fit.
class InertialFilter {
 public:
  /// `acceleration` is the IMU's mean around that time.
  InertialFilter(const Pose& odom_from_imu, const Eigen::Vector3d& acceleration);

  void predict(const Preintegration& step);
  /// Learns from the miss how noisy the IMU is. The covariance is along the IMU's axes.
  void correct(const Pose& odom_from_imu, const PoseCovariance& covariance);
  /// The odom frame has slipped against the world by this much, along the IMU's axes.
  void drift(const PoseCovariance& covariance);
  /// The odom frame is now defined by the IMU being at this pose.
  void place(const Pose& odom_from_imu);
  void forget_velocity();

  [[nodiscard]] const Pose& odom_from_imu() const { return pose_; }
  /// Along the IMU's axes.
  [[nodiscard]] PoseCovariance pose_covariance() const;
  [[nodiscard]] const Eigen::Vector3d& velocity() const { return velocity_; }
  [[nodiscard]] const ImuBias& bias() const { return bias_; }
  [[nodiscard]] const ImuNoise& noise() const { return noise_; }
  /// Along the odom frame's axes.
  [[nodiscard]] UpMeasurement up() const;

 private:
  // Where the errors lie in the covariance. The turn is from the left.
  static constexpr int kTurn = 0;
  static constexpr int kShift = 3;
  static constexpr int kVelocity = 6;
  static constexpr int kGravity = 9;
  static constexpr int kBias = 12;
  static constexpr int kSize = 18;
  using Covariance = Eigen::Matrix<double, kSize, kSize>;

  /// What a small turn of the odom frame does to the velocity and gravity along its axes.
  [[nodiscard]] Eigen::Matrix<double, 6, 3> by_turn_of_frame() const;

  Pose pose_;
  Eigen::Vector3d velocity_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d gravity_;
  ImuBias bias_;
  ImuNoise noise_;
  Covariance covariance_ = Covariance::Zero();
};

}  // namespace cairn
