#include "core/mapping/association/pose_uncertainty.h"

#include <gtest/gtest.h>

#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

class Uncertainty : public testing::Test {
 protected:
  Uncertainty() {
    uncertainty_.extend();
    uncertainty_.fix_frame_at_start(PoseCovariance::Zero());
  }

  [[nodiscard]] PoseCovariance in_body(int keyframe, const std::optional<Drift>& drift) const {
    return uncertainty_.in_body(keyframe, drift.value_or(Drift()).covariance(1, bias_));
  }
  [[nodiscard]] PoseCovariance between(int from, int to) const {
    return in_body(to, uncertainty_.paths_from(to).from_keyframe(from));
  }
  [[nodiscard]] PoseCovariance in_frame(int keyframe) const {
    return in_body(keyframe, uncertainty_.paths_from(keyframe).from_frame());
  }

  FactorGraph graph_ = make_synthetic_graph({.keyframes = 100, .features = 0, .objects = 4});
  PoseUncertainty uncertainty_{graph_};
  OdometryBias::Covariance bias_ = OdometryBias::Vector(4e-4, 1e-4, 1e-8, 1e-8, 4e-8).asDiagonal();
};

TEST_F(Uncertainty, MatchesTheScatterOfNoisyBiasedOdometry) {
  constexpr int kDrives = 1000;
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  const auto draw = [&](const auto& covariance) {
    return covariance.diagonal()
        .unaryExpr([&](double variance) { return std::sqrt(variance) * normal(random); })
        .eval();
  };
  const PoseCovariance information = between(10, 90).inverse();
  double mean_squared_error = 0;
  for (int drive = 0; drive < kDrives; ++drive) {
    const OdometryBias bias{draw(bias_)};
    Pose pose = graph_.keyframes[10].map_from_body;
    for (int keyframe = 11; keyframe <= 90; ++keyframe) {
      const Eigen::Matrix<double, 6, 1> noise = draw(graph_.motion_covariance(keyframe));
      pose = pose * bias.corrected(graph_.keyframes[keyframe].previous_from_body) *
             make_pose({2, noise[0], noise[1], noise[2]}, noise.tail<3>());
    }
    const Pose off = graph_.keyframes[90].map_from_body.inverse() * pose;
    const Eigen::AngleAxisd turn(off.linear());
    Eigen::Matrix<double, 6, 1> error;
    error << turn.angle() * turn.axis(), off.translation();
    mean_squared_error += error.dot(information * error) / kDrives;
  }
  EXPECT_NEAR(mean_squared_error, 6, 0.4);
}

TEST_F(Uncertainty, DoesNotDependOnTheFrame) {
  const PoseCovariance before = between(10, 90);
  std::mt19937 random(1);
  const Pose frame = random_pose(random, 1, 1e6);
  for (Keyframe& keyframe : graph_.keyframes)
    keyframe.map_from_body = frame * keyframe.map_from_body;
  uncertainty_.refresh();
  EXPECT_TRUE(between(10, 90).isApprox(before, 1e-6));
}

TEST_F(Uncertainty, TheFarSideOfALoopIsKnownBetterThanAlongEitherWay) {
  bias_.setZero();
  const double open = in_frame(50).trace();
  EXPECT_DOUBLE_EQ(in_body(50, uncertainty_.from_frame_with_loops(50)).trace(), open);
  uncertainty_.add_link({.keyframe = 99,
                         .object = 1,
                         .other_keyframe = 0,
                         .covariance = isotropic_covariance(1e-4, 1e-6)});
  // A walk whose two ends are held has half the variance in the middle, and a beam an eighth.
  const double closed = in_body(50, uncertainty_.from_frame_with_loops(50)).trace();
  EXPECT_LT(closed, 0.5 * open);
  EXPECT_GT(closed, 0.125 * open);
}

TEST_F(Uncertainty, ALinkIsAShortCutUntilItIsRemoved) {
  const double open = between(0, 99).trace();
  uncertainty_.add_link({.keyframe = 95,
                         .object = 1,
                         .other_keyframe = 3,
                         .covariance = isotropic_covariance(0.05, 1e-3)});
  EXPECT_LT(between(0, 99).trace(), open / 10);
  EXPECT_LT(in_frame(99).trace(), open / 10);
  uncertainty_.remove_links([](const PoseLink&) { return true; });
  EXPECT_DOUBLE_EQ(between(0, 99).trace(), open);
}

TEST_F(Uncertainty, LastsAcrossALoss) {
  const double unbroken = in_frame(99).trace();
  graph_.keyframes[50].after_loss = true;
  uncertainty_.refresh();
  EXPECT_GT(in_frame(99).trace(), unbroken + 12);
  EXPECT_LT(between(50, 99).trace(), unbroken);
}

TEST_F(Uncertainty, LastsAcrossEpochs) {
  const int seen_at = graph_.objects.at(0).boxes.back().keyframe;
  const PoseCovariance to_frame = in_frame(99);
  const PoseCovariance to_object = between(seen_at, 99);
  const std::vector<Keyframe> all = graph_.keyframes;
  for (const int joint : {33, 66}) {
    graph_.keyframes.assign(all.begin() + joint - 33, all.begin() + joint + 1);
    uncertainty_.refresh();
    uncertainty_.end_epoch();
    graph_.objects.clear();
  }
  graph_.keyframes.assign(all.begin() + 66, all.end());
  uncertainty_.extend();
  EXPECT_TRUE(in_frame(33).isApprox(to_frame, 1e-9));
  EXPECT_TRUE(between(uncertainty_.last_seen_before().at(0), 33).isApprox(to_object, 1e-9));
}

}  // namespace
}  // namespace cairn
