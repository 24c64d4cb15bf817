#include "nodes/orb_tracking/inertial/inertial_filter.h"

#include <Eigen/Cholesky>

namespace cairn {
namespace {

// Far more than a data sheet says, since a robot shakes and a mounting is a little off.
constexpr ImuNoise kLeastNoise{0.001, 0.01};
constexpr ImuNoise kBiasWalk{1e-4, 3e-3};
constexpr double kAnyVelocityMPerS = 30;

}  // namespace

InertialFilter::InertialFilter(const Pose& odom_from_imu, const Eigen::Vector3d& acceleration)
    : pose_(odom_from_imu),
      gravity_(-kGravityMPerS2 * (odom_from_imu.linear() * acceleration).normalized()),
      noise_{3 * kLeastNoise.turn_rate, 3 * kLeastNoise.acceleration} {
  constexpr double kAnyAccelerationMPerS2 = 2;
  constexpr double kTurnRateBiasRadPerS = 0.05;
  constexpr double kAccelerationBiasMPerS2 = 0.1;
  covariance_.diagonal().segment<3>(kGravity).setConstant(std::pow(kAnyAccelerationMPerS2, 2));
  covariance_.diagonal().segment<3>(kBias).setConstant(std::pow(kTurnRateBiasRadPerS, 2));
  covariance_.diagonal().tail<3>().setConstant(std::pow(kAccelerationBiasMPerS2, 2));
  forget_velocity();
}

void InertialFilter::predict(const Preintegration& step) {
  const double t = step.seconds;
  const Eigen::Matrix3d rotation = pose_.linear();
  Eigen::Matrix<double, 9, 9> into_odom = Eigen::Matrix<double, 9, 9>::Zero();
  for (const int part : {kTurn, kShift, kVelocity}) into_odom.block<3, 3>(part, part) = rotation;
  Covariance by_before = Covariance::Identity();
  by_before.block<3, 3>(kShift, kTurn) = -skew(rotation * step.shift);
  by_before.block<3, 3>(kShift, kVelocity).diagonal().setConstant(t);
  by_before.block<3, 3>(kShift, kGravity).diagonal().setConstant(t * t / 2);
  by_before.block<3, 3>(kVelocity, kTurn) = -skew(rotation * step.velocity);
  by_before.block<3, 3>(kVelocity, kGravity).diagonal().setConstant(t);
  by_before.topRightCorner<9, 6>() = into_odom * step.by_bias;
  covariance_ = by_before * covariance_ * by_before.transpose();
  covariance_.topLeftCorner<9, 9>() += into_odom * step.covariance * into_odom.transpose();
  covariance_.diagonal().segment<3>(kBias).array() += t * std::pow(kBiasWalk.turn_rate, 2);
  covariance_.diagonal().tail<3>().array() += t * std::pow(kBiasWalk.acceleration, 2);

  pose_.translation() += velocity_ * t + gravity_ * t * t / 2 + rotation * step.shift;
  velocity_ += gravity_ * t + rotation * step.velocity;
  pose_.linear() = rotation * step.turn;
  pose_ = normalized(pose_);
}

void InertialFilter::correct(const Pose& odom_from_imu, const PoseCovariance& covariance) {
  constexpr double kMaxSquaredSigmas = 25;
  constexpr double kLearningRate = 0.03;
  PoseError miss;
  miss << rotation_vector(odom_from_imu.linear() * pose_.linear().transpose()),
      odom_from_imu.translation() - pose_.translation();
  PoseCovariance expected =
      covariance_.topLeftCorner<6, 6>() + transformed(Pose(pose_.linear()), covariance);
  // A wild miss moves the pose, and spares the rest of the state.
  for (const auto& [part, noise, least] :
       {std::tuple(kTurn, &noise_.turn_rate, kLeastNoise.turn_rate),
        std::tuple(kShift, &noise_.acceleration, kLeastNoise.acceleration)}) {
    const Eigen::Vector3d own = miss.segment<3>(part);
    const double squared = own.dot(expected.block<3, 3>(part, part).ldlt().solve(own));
    *noise = std::clamp(
        *noise * std::exp(kLearningRate * (std::min(squared, kMaxSquaredSigmas) / 3 - 1)), least,
        100 * least);
    if (squared < kMaxSquaredSigmas) continue;
    const Eigen::Matrix3d jump = own * own.transpose() / kMaxSquaredSigmas;
    covariance_.block<3, 3>(part, part) += jump;
    expected.block<3, 3>(part, part) += jump;
  }
  const Eigen::Matrix<double, kSize, 6> gain =
      expected.ldlt().solve(covariance_.topRows<6>()).transpose();
  const Eigen::Vector<double, kSize> change = gain * miss;
  covariance_ -= gain * expected * gain.transpose();
  covariance_ = (covariance_ + covariance_.transpose()).eval() / 2;
  pose_.linear() = rotation_of(change.segment<3>(kTurn)) * pose_.linear();
  pose_.translation() += change.segment<3>(kShift);
  velocity_ += change.segment<3>(kVelocity);
  gravity_ += change.segment<3>(kGravity);
  bias_.turn_rate += change.segment<3>(kBias);
  bias_.acceleration += change.tail<3>();
}

void InertialFilter::drift(const PoseCovariance& covariance) {
  Eigen::Matrix<double, kSize, 6> by_slip = Eigen::Matrix<double, kSize, 6>::Identity();
  by_slip.block<6, 3>(kVelocity, 0) = by_turn_of_frame();
  covariance_ += by_slip * transformed(Pose(pose_.linear()), covariance) * by_slip.transpose();
}

void InertialFilter::place(const Pose& odom_from_imu) {
  const Eigen::Matrix3d turn = odom_from_imu.linear() * pose_.linear().transpose();
  pose_ = odom_from_imu;
  velocity_ = turn * velocity_;
  gravity_ = turn * gravity_;
  // The pose's error is now the frame's.
  Covariance by_before = Covariance::Identity();
  by_before.topLeftCorner<6, 6>().setZero();
  by_before.block<3, 3>(kVelocity, kVelocity) = by_before.block<3, 3>(kGravity, kGravity) = turn;
  by_before.block<6, 3>(kVelocity, kTurn) = -by_turn_of_frame() * turn;
  covariance_ = by_before * covariance_ * by_before.transpose();
}

void InertialFilter::forget_velocity() {
  velocity_.setZero();
  covariance_.middleRows<3>(kVelocity).setZero();
  covariance_.middleCols<3>(kVelocity).setZero();
  covariance_.diagonal().segment<3>(kVelocity).setConstant(kAnyVelocityMPerS * kAnyVelocityMPerS);
}

PoseCovariance InertialFilter::pose_covariance() const {
  return transformed(Pose(pose_.linear().transpose()), covariance_.topLeftCorner<6, 6>());
}

/// Gravity's size is known, which tells of the bias that it might be taken for.
UpMeasurement InertialFilter::up() const {
  constexpr double kSizeSigmaMPerS2 = 0.05;
  const Eigen::Vector3d down = gravity_.normalized();
  const Eigen::Matrix3d spread = covariance_.block<3, 3>(kGravity, kGravity);
  const Eigen::Vector3d gain =
      spread * down / (down.dot(spread * down) + kSizeSigmaMPerS2 * kSizeSigmaMPerS2);
  const Eigen::Matrix3d left = spread - gain * down.transpose() * spread;
  return {-(gravity_ + gain * (kGravityMPerS2 - gravity_.norm())).normalized(),
          std::sqrt((left.trace() - down.dot(left * down)) / 2) / kGravityMPerS2};
}

Eigen::Matrix<double, 6, 3> InertialFilter::by_turn_of_frame() const {
  return (Eigen::Matrix<double, 6, 3>() << -skew(velocity_), -skew(gravity_)).finished();
}

}  // namespace cairn
