#pragma once

#include <deque>
#include "core/geometry/imu_sample.h"
#include "core/geometry/pose.h"

namespace cairn {

inline Eigen::Matrix3d rotation_of(const Eigen::Vector3d& vector) {
  return Eigen::AngleAxisd(vector.norm(), vector.normalized()).toRotationMatrix();
}

inline Eigen::Vector3d rotation_vector(const Eigen::Matrix3d& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.angle() * turn.axis();
}

inline double seconds_of(std::int64_t t_ns) {
  return 1e-9 * static_cast<double>(t_ns);
}

/// Ascending in time.
using ImuSamples = std::deque<ImuSample>;

struct ImuBias {
  Eigen::Vector3d turn_rate = Eigen::Vector3d::Zero();
  Eigen::Vector3d acceleration = Eigen::Vector3d::Zero();
};

/// White noise, for each root of a hertz.
struct ImuNoise {
  double turn_rate = 0;
  double acceleration = 0;
};

/// What an IMU measured between two times, along its axes at the first, without gravity:
///
///     R' = R * turn     v' = v + g t + R * velocity     p' = p + v t + g t^2 / 2 + R * shift
struct Preintegration {
  double seconds = 0;
  double unmeasured_s = 0;  ///< How much of that lay far from any sample.
  Eigen::Matrix3d turn = Eigen::Matrix3d::Identity();
  Eigen::Vector3d velocity = Eigen::Vector3d::Zero();
  Eigen::Vector3d shift = Eigen::Vector3d::Zero();
  /// The errors are a turn from the left, the shift and the velocity. The biases are as in
  /// `ImuBias`.
  Eigen::Matrix<double, 9, 6> by_bias = Eigen::Matrix<double, 9, 6>::Zero();
  Eigen::Matrix<double, 9, 9> covariance = Eigen::Matrix<double, 9, 9>::Zero();
};

/// Samples are joined by straight lines, and the first and last are held. Requires one.
Preintegration preintegrate(const ImuSamples& samples, std::int64_t from_ns, std::int64_t to_ns,
                            const ImuBias& bias, const ImuNoise& noise);

}  // namespace cairn
