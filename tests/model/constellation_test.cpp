#include "nodes/model/constellation.h"

#include <gtest/gtest.h>

#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

/// Trees and posts along both sides of a road, `jitter_m` off a regular spacing.
std::vector<Landmark> avenue(std::mt19937& random, double jitter_m) {
  std::vector<Landmark> landmarks;
  for (ObjectId id = 0; id < 60; ++id) {
    const Eigen::Vector3d jitter = random_vector(random, jitter_m);
    const Eigen::Vector3d centre(4.0 * id + jitter.x(), (id % 2 == 0 ? 3.5 : -3.5) + jitter.y() / 2,
                                 0);
    landmarks.push_back(
        {id, id % 3 == 0 ? "post" : "tree", Ellipsoid::upright(centre, 0, {0.4, 0.4, 3})});
  }
  return landmarks;
}

std::vector<Landmark> nine_seen_from(const Pose& map_from_robot, const std::vector<Landmark>& map,
                                     std::mt19937& random) {
  std::vector<Landmark> seen(map.begin() + 20, map.begin() + 29);
  for (Landmark& landmark : seen) {
    landmark.ellipsoid = map_from_robot.inverse() * landmark.ellipsoid;
    landmark.ellipsoid.parameters.head<3>() += random_vector(random, 0.05);
  }
  return seen;
}

TEST(Constellation, FindsThePoseDespiteAStrayObjectAndOnlyInItsOwnMap) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    std::mt19937 random(seed);
    const std::vector<Landmark> map = avenue(random, 1.5);
    const Pose truth =
        Eigen::Translation3d(90, 1, 0.3) * Eigen::AngleAxisd(seed, Eigen::Vector3d::UnitZ());
    std::vector<Landmark> seen = nine_seen_from(truth, map, random);
    seen[4].ellipsoid.parameters.y() += 9;

    const ConstellationMatch match =
        find_constellation(seen, map, {}).value_or(ConstellationMatch());
    EXPECT_EQ(match.pairs.size(), 8U) << seed;
    EXPECT_LT((match.reference_from_seen.translation() - truth.translation()).norm(), 0.15) << seed;
    EXPECT_FALSE(find_constellation(seen, avenue(random, 1.5), {})) << seed;
  }
}

TEST(Constellation, IsFoundByARobotWhosePitchHasDrifted) {
  std::mt19937 random(1);
  const std::vector<Landmark> map = avenue(random, 1.5);
  std::vector<Landmark> seen = nine_seen_from(Pose::Identity(), map, random);
  for (Landmark& landmark : seen) {
    landmark.ellipsoid.parameters.z() += 0.07 * landmark.ellipsoid.parameters.x();
  }
  EXPECT_EQ(find_constellation(seen, map, {}).value_or(ConstellationMatch()).pairs.size(), 9U);
}

TEST(Constellation, StaysUnsureInARegularAvenue) {
  std::mt19937 random(1);
  const std::vector<Landmark> map = avenue(random, 0);
  EXPECT_FALSE(find_constellation(nine_seen_from(Pose::Identity(), map, random), map, {}));
}

}  // namespace
}  // namespace cairn
