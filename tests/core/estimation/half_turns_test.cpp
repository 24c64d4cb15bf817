#include "core/estimation/half_turns.h"

#include <gtest/gtest.h>

#include <numbers>

namespace cairn {
namespace {

TEST(HalfTurns, FollowTheDirectionInWhichYawTradesAgainstWidth) {
  const Ellipsoid estimate = Ellipsoid::upright({5, 0, 0}, 0.2, {4, 1.8, 1.5});
  Eigen::MatrixXd root = 0.05 * Eigen::MatrixXd::Identity(7, 7);
  root(Ellipsoid::kYaw, Ellipsoid::kYaw) = root(Ellipsoid::kLogExtents + 1, Ellipsoid::kYaw) = 0.5;
  for (const double sigmas : {-10, -4, 0, 1, 4, 10}) {
    Ellipsoid mean = estimate;
    mean.parameters.head(7) += sigmas * root.col(Ellipsoid::kYaw);
    for (const int half_turns : {-2, 0, 1}) {
      LongTermPrior prior{mean, root};
      prior.mean.parameters[Ellipsoid::kYaw] += half_turns * std::numbers::pi;
      EXPECT_NEAR(mean_for(prior, estimate).yaw(), mean.yaw(), 1e-9) << sigmas;
    }
  }
}

}  // namespace
}  // namespace cairn
