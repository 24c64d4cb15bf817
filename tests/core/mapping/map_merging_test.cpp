#include "core/mapping/merging/map_merging.h"

#include <gtest/gtest.h>

#include <numbers>

namespace cairn {
namespace {

MapObject post_at(double x, double information, int observations) {
  const Ellipsoid ellipsoid = Ellipsoid::upright({x, 0, 0}, 0, {0.3, 0.3, 3});
  return {.label = "post",
          .estimate = ellipsoid,
          .prior = {ellipsoid, Eigen::MatrixXd::Identity(7, 7) / std::sqrt(information)},
          .observations = observations};
}

TEST(MapMerging, CountsTheParentOnce) {
  // Each robot added one measurement as good as the parent's: of 0.3 and of 0.6.
  const LongTermMap parent{1, 1, {{0, post_at(0, 100, 10)}}};
  const LongTermMap first{2, 1, {{0, post_at(0.15, 200, 20)}}};
  const LongTermMap second{2, 1, {{0, post_at(0.3, 200, 20)}}};
  const LongTermMap merged = merge_maps(first, second, parent);
  const MapObject& post = merged.objects.at(0);
  EXPECT_NEAR(post.estimate.centre().x(), 0.3, 1e-9);
  EXPECT_NEAR(post.prior.covariance_root(0, 0), 1 / std::sqrt(300.0), 1e-9);
  EXPECT_EQ(post.observations, 30);
  EXPECT_EQ(merged.deployments, 3);
}

/// Its boxes trade yaw against width, so without the shape prior its mean lies far out along that.
MapObject car_seen(int times, double yaw) {
  const Ellipsoid car = Ellipsoid::upright({0, 0, 0}, yaw, {4, 1.8, 1.5});
  Eigen::MatrixXd root = 0.05 * Eigen::MatrixXd::Identity(7, 7);
  root(Ellipsoid::kYaw, Ellipsoid::kYaw) = root(Ellipsoid::kLogExtents + 1, Ellipsoid::kYaw) = 0.5;
  MapObject object{.label = "car",
                   .estimate = car,
                   .prior = {car, root / std::sqrt(times)},
                   .observations = times};
  object.prior.mean.parameters.head(7) += 2.0 / times * root.col(Ellipsoid::kYaw) / 0.5;
  return object;
}

TEST(MapMerging, KeepsAMeanThatLiesMoreThanAQuarterTurnFromItsEstimate) {
  const LongTermMap merged =
      merge_maps({2, 1, {{0, car_seen(2, 0)}}}, {2, 1, {{0, car_seen(2, std::numbers::pi)}}},
                 {1, 1, {{0, car_seen(1, 0)}}});
  EXPECT_TRUE(merged.objects.at(0).prior.mean.parameters.isApprox(
      car_seen(3, 0).prior.mean.parameters, 1e-9));
}

TEST(MapMerging, AddsUpMissesInEitherOrder) {
  LongTermMap parent{1, 1, {{0, post_at(0, 100, 10)}}};
  parent.objects.at(0).existence = 0.98;
  LongTermMap missed = parent;
  missed.objects.at(0).existence = 0.71;
  EXPECT_NEAR(merge_maps(missed, parent, parent).objects.at(0).existence, 0.71, 1e-9);
  EXPECT_NEAR(merge_maps(parent, missed, parent).objects.at(0).existence, 0.71, 1e-9);
  EXPECT_TRUE(merge_maps(missed, missed, parent).objects.empty());
}

TEST(MapMerging, JoinsWhatBothAddedRenumbersTheRestAndKeepsRetirements) {
  const LongTermMap parent{1, 1, {{0, post_at(0, 100, 10)}}};
  const LongTermMap first{2, 2, {{0, post_at(0, 100, 10)}, {1, post_at(10, 100, 10)}}};
  const LongTermMap second{2, 3, {{1, post_at(20, 100, 10)}, {2, post_at(10.2, 100, 10)}}};
  const LongTermMap merged = merge_maps(first, second, parent);
  ASSERT_EQ(merged.objects.size(), 2U);
  EXPECT_NEAR(merged.objects.at(1).estimate.centre().x(), 10.1, 1e-9);
  EXPECT_NEAR(merged.objects.at(2).estimate.centre().x(), 20, 1e-9);
  EXPECT_EQ(merged.next_id, 3U);
}

}  // namespace
}  // namespace cairn
