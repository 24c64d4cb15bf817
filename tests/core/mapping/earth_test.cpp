#include <gtest/gtest.h>
#include <random>
#include "core/mapping/earth/georeference_fit.h"
#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

TEST(GeoreferenceFit, RecoversAnyPlaceTurnTiltAndScale) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> share(-1, 1);
  for (int trial = 0; trial < 100; ++trial) {
    const double longitude_deg = trial % 10 == 0 ? 180 : 180 * share(random);
    const Georeference truth{{89 * share(random), longitude_deg, 3000 * share(random)},
                             upright_pose(Eigen::Vector3d::Zero(), 3.14 * share(random)) *
                                 Eigen::AngleAxisd(0.2 * share(random), Eigen::Vector3d::UnitY()),
                             1 + 0.05 * share(random)};
    std::vector<ControlPoint> points(3 + trial % 7);
    for (ControlPoint& point : points) {
      point.in_anchor = {100 * share(random), 100 * share(random), 2 * share(random)};
      point.on_earth = truth.on_earth(point.in_anchor);
    }
    if (points.size() > 5) points[1].on_earth.latitude_deg += 0.01;
    const Georeference found = fit_georeference(points, 0.1).georeference;
    const Eigen::Vector3d place(80, -60, 3);
    EXPECT_LT((found.in_anchor(truth.on_earth(place), 0) - place).norm(), 1e-3) << trial;
    EXPECT_NEAR(found.yaw_of(truth.on_earth(place), truth.heading_deg_of(place, 1)), 1, 1e-3)
        << trial;
  }
}

TEST(GeoreferenceFit, NoisyPointsAlongAStreetLeaveTheMapLevel) {
  std::mt19937 random(7);
  const Georeference truth{{48, 11, 500}, upright_pose(Eigen::Vector3d::Zero(), 1)};
  std::vector<ControlPoint> points;
  for (int i = 0; i < 20; ++i) {
    const Eigen::Vector3d place = Eigen::Vector3d(10 * i, 0, 0) + random_vector(random, 0.05);
    points.push_back({place, truth.on_earth(place + random_vector(random, 1))});
  }
  EXPECT_LT(fit_georeference(points, 0.02).tilt_rad(), 0.02);
}

}  // namespace
}  // namespace cairn
