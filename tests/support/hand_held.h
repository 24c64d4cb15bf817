#pragma once

#include <cmath>
#include <vector>
#include "core/geometry/imu_sample.h"
#include "core/geometry/pose.h"

namespace cairn {

/// A body that is carried forwards along x, looking down, and sways on the way.
struct HandHeld {
  static constexpr std::int64_t kFrameNs = 100'000'000;
  static constexpr std::int64_t kSampleNs = 5'000'000;

  Eigen::Matrix3d tilt = Eigen::AngleAxisd(0.25, Eigen::Vector3d::UnitY()).toRotationMatrix();
  Pose body_from_imu = make_pose({0.5, 0.1, -0.7, 0.5}, {-0.05, 0.1, 0.02});
  Eigen::Vector3d turn_rate_bias{0.02, -0.03, 0.05};
  Eigen::Vector3d acceleration_bias{0.03, -0.04, 0.02};

  [[nodiscard]] Pose map_from_body(std::int64_t t_ns) const {
    const double t = 1e-9 * static_cast<double>(t_ns);
    return make_pose(
        Eigen::AngleAxisd(0.15 * std::sin(1.9 * t), Eigen::Vector3d::UnitZ()) *
            Eigen::AngleAxisd(0.08 * std::sin(2.7 * t), Eigen::Vector3d::UnitY()) *
            Eigen::AngleAxisd(0.08 * std::sin(2.3 * t), Eigen::Vector3d::UnitX()) *
            Eigen::Quaterniond(tilt),
        {1.2 * t + 0.2 * std::sin(2 * t), 0.2 * std::sin(2.5 * t), 0.1 * std::sin(3 * t)});
  }

  [[nodiscard]] Pose map_from_imu(std::int64_t t_ns) const {
    return map_from_body(t_ns) * body_from_imu;
  }

  /// By central differences of the poses.
  [[nodiscard]] ImuSample sample(std::int64_t t_ns) const {
    constexpr std::int64_t kStepNs = 1'000'000;
    constexpr double kStepS = 1e-3;
    const Pose before = map_from_imu(t_ns - kStepNs);
    const Pose now = map_from_imu(t_ns);
    const Pose after = map_from_imu(t_ns + kStepNs);
    const Eigen::AngleAxisd turn(before.linear().transpose() * after.linear());
    const Eigen::Vector3d acceleration =
        (before.translation() - 2 * now.translation() + after.translation()) / (kStepS * kStepS);
    return {t_ns, (turn.angle() * turn.axis() / (2 * kStepS) + turn_rate_bias).cast<float>(),
            (now.linear().transpose() * (acceleration + Eigen::Vector3d(0, 0, 9.81)) +
             acceleration_bias)
                .cast<float>()};
  }

  /// Those after the frame before, up to this one.
  [[nodiscard]] std::vector<ImuSample> samples_for(int frame) const {
    std::vector<ImuSample> samples;
    for (std::int64_t t_ns = (frame - 1) * kFrameNs + kSampleNs; t_ns <= frame * kFrameNs;
         t_ns += kSampleNs)
      samples.push_back(sample(t_ns));
    return samples;
  }
};

}  // namespace cairn
