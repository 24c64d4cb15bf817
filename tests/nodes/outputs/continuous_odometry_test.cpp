#include "nodes/outputs/continuous_odometry.h"

#include <gtest/gtest.h>

namespace cairn {
namespace {

constexpr std::int64_t kStepNs = 50'000'000;

TEST(ContinuousOdometry, GivesTheVelocityAlongTheBody) {
  ContinuousOdometry odometry;
  for (int step = 0; step < 40; ++step) {
    const double angle = 0.025 * step;  // At 0.5 rad/s, on a circle of 4 m.
    odometry.add(
        step * kStepNs,
        Eigen::AngleAxisd(angle, Eigen::Vector3d::UnitZ()) * Eigen::Translation3d(0, -4, 0), true);
  }
  EXPECT_LT(
      (odometry.velocity() - (ContinuousOdometry::Velocity() << 2, 0, 0, 0, 0, 0.5).finished())
          .norm(),
      1e-3);
}

TEST(ContinuousOdometry, DoesNotJumpWhenALossEnds) {
  ContinuousOdometry odometry;
  double before_m = 0;
  for (int step = 0; step < 40; ++step) {
    // The tracker coasts on, and then finds that the robot had stopped.
    const double x_m = 0.1 * (step < 30 ? step : step - 20);
    odometry.add(step * kStepNs, Pose(Eigen::Translation3d(x_m, 0, 0)), step < 10 || step >= 30);
    const double now_m = odometry.odom_from_body().translation().x();
    EXPECT_NEAR(now_m - std::exchange(before_m, now_m), step == 0 ? 0 : 0.1, 1e-9) << step;
  }
}

}  // namespace
}  // namespace cairn
