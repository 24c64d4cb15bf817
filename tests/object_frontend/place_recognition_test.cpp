#include "nodes/object_frontend/place_recognition.h"

#include <gtest/gtest.h>

#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

/// A robot that passes groups of eight posts, each group in a pattern of its own.
class Recognition : public testing::Test {
 protected:
  static std::vector<Ellipsoid> group(unsigned pattern, double x_m) {
    std::mt19937 random(pattern);
    std::vector<Ellipsoid> posts(8);
    for (Ellipsoid& post : posts) {
      const Eigen::Vector3d place = random_vector(random, 8).cwiseProduct(Eigen::Vector3d(1, 1, 0));
      post = Ellipsoid::upright(place + Eigen::Vector3d(x_m, 0, 0), 0, {0.3, 0.3, 3});
    }
    return posts;
  }

  static SitePrior map_of_group(unsigned pattern, bool start_unknown) {
    SitePrior prior;
    prior.start_unknown = start_unknown;
    for (const Ellipsoid& post : group(pattern, 0)) {
      prior.map.objects[prior.map.next_id++] = {"post", post, {}};
    }
    return prior;
  }

  void start(const SitePrior& prior) {
    known_ = KnownObjects(prior, {});
    places_ = PlaceRecognition({}, !prior.map.objects.empty());
  }

  /// Drives 100 m and 100 keyframes on, to a group that odometry puts at `x_m`.
  std::optional<Relocalization> pass(unsigned pattern, double x_m) {
    known_.drive(100);
    keyframe_ += 100;
    const Eigen::Matrix3d covariance = 0.01 * Eigen::Matrix3d::Identity();
    for (const Ellipsoid& post : group(pattern, x_m)) {
      const std::optional<ObjectId> old = known_.match("post", post, covariance, {});
      const ObjectId id = old ? *old : known_.add("post", post, covariance, keyframe_);
      places_.remember(key_++, {0, "post", post, covariance}, id, keyframe_, known_.driven_m());
    }
    const auto found =
        places_.recognize(known_, Pose::Identity(), Pose(Eigen::Translation3d(x_m, 0, 0)));
    return found ? std::optional(found->relocalization) : std::nullopt;
  }

  /// The first keyframe that moves, or -1 if nothing is corrected.
  int moved_from(unsigned pattern, double x_m) {
    return pass(pattern, x_m).value_or(Relocalization{.first_keyframe = -1}).first_keyframe;
  }

  KnownObjects known_{{}, {}};
  PlaceRecognition places_{{}, false};
  int keyframe_ = 0;
  ObjectId key_ = 0;
};

TEST_F(Recognition, ALossBeforeAnyConfirmationLeavesTheStartAlone) {
  start(map_of_group(1, false));
  places_.lose_track(30, known_);
  EXPECT_EQ(moved_from(1, 500), 30);
}

TEST_F(Recognition, ARobotsOwnObjectsDoNotEndItsDoubt) {
  for (const bool start_unknown : {true, false}) {
    start(map_of_group(1, start_unknown));
    EXPECT_FALSE(pass(2, 300));
    EXPECT_FALSE(pass(2, 300));
    EXPECT_EQ(moved_from(1, 500), 0) << start_unknown;
  }
}

TEST_F(Recognition, AGivenStartIsNotBlamedForDrift) {
  start(map_of_group(1, false));
  EXPECT_FALSE(pass(2, 300));
  EXPECT_EQ(moved_from(1, 5), 200);
}

TEST_F(Recognition, ALoopClosesOnlyAsFarAsDriftExplains) {
  EXPECT_FALSE(pass(1, 0));
  EXPECT_FALSE(pass(1, 45));
  EXPECT_FALSE(pass(2, 300));
  EXPECT_EQ(moved_from(2, 306), 400);
}

}  // namespace
}  // namespace cairn
