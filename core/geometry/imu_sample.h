#pragma once

#include <Eigen/Core>
#include <cstdint>

namespace cairn {

/// Along the IMU's own axes.
struct ImuSample {
  std::int64_t t_ns = 0;
  Eigen::Vector3f turn_rate = Eigen::Vector3f::Zero();     ///< In rad/s.
  Eigen::Vector3f acceleration = Eigen::Vector3f::Zero();  ///< In m/s^2. At rest it points up.
};

}  // namespace cairn
