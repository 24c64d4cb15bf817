#include "nodes/optimization/pending_hint.h"

#include <gtest/gtest.h>

#include "nodes/messages/geometry_messages.h"

namespace cairn {
namespace {

constexpr std::int64_t kSecondNs = 1'000'000'000;

Pose ahead(double metres) {
  return Pose(Eigen::Translation3d(metres, 0, 0));
}

msg::Odometry odometry_at(double metres, msg::Odometry::State state) {
  msg::Odometry odometry;
  odometry.set_state(state);
  *odometry.mutable_odom_from_body() = to_message(ahead(metres));
  *odometry.mutable_keyframe_from_body() = to_message(ahead(metres));
  return odometry;
}

TEST(PendingHint, IsToldOfTheKeyframeAndOnlyOnce) {
  PendingHint pending;
  pending.follow(0, odometry_at(0.5, msg::Odometry::TRACKING));
  pending.give({ahead(10), isotropic_covariance(0.5, 0.2)});
  EXPECT_TRUE(pending.take().value_or(PoseHint()).map_from_body.isApprox(ahead(9.5)));
  EXPECT_FALSE(pending.take());
}

TEST(PendingHint, WaitsOutALossAndIsWidenedByIt) {
  PendingHint pending;
  pending.follow(0, odometry_at(0, msg::Odometry::TRACKING));
  pending.follow(kSecondNs, odometry_at(2, msg::Odometry::TRACKING));
  pending.follow(2 * kSecondNs, odometry_at(4, msg::Odometry::LOST));
  pending.give({ahead(10), isotropic_covariance(0.5, 0.2)});
  EXPECT_FALSE(pending.take());
  pending.follow(5 * kSecondNs, odometry_at(0, msg::Odometry::TRACKING));
  const PoseHint hint = pending.take().value_or(PoseHint());
  EXPECT_TRUE(hint.map_from_body.isApprox(ahead(10)));
  EXPECT_GT(2 * std::sqrt(hint.covariance(3, 3)), 6);  // Three seconds at its last speed.
}

}  // namespace
}  // namespace cairn
