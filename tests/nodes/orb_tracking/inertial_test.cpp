#include <gmock/gmock.h>
#include <functional>
#include <random>
#include "nodes/orb_tracking/inertial/inertial_aid.h"
#include "tests/support/hand_held.h"
#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

ImuSamples samples_until(const HandHeld& walk, int frames) {
  ImuSamples samples;
  for (int frame = 0; frame <= frames; ++frame)
    std::ranges::copy(walk.samples_for(frame), std::back_inserter(samples));
  return samples;
}

TEST(Preintegration, LeadsFromPoseToPoseBetweenAnyTwoTimes) {
  const HandHeld walk;
  const ImuSamples samples = samples_until(walk, 30);
  std::mt19937 random(1);
  for (int trial = 0; trial < 20; ++trial) {
    const auto from_ns = static_cast<std::int64_t>(random() % 2'000'000'000);
    const auto to_ns = from_ns + 1 + static_cast<std::int64_t>(random() % 1'000'000'000);
    const Preintegration step =
        preintegrate(samples, from_ns, to_ns, {walk.turn_rate_bias, walk.acceleration_bias}, {});
    const Pose from = walk.map_from_imu(from_ns);
    const Eigen::Vector3d velocity = (walk.map_from_imu(from_ns + 1000).translation() -
                                      walk.map_from_imu(from_ns - 1000).translation()) /
                                     2e-6;
    const double t = step.seconds;
    const Eigen::Vector3d end =
        from * step.shift + velocity * t - Eigen::Vector3d(0, 0, kGravityMPerS2 * t * t / 2);
    EXPECT_LT((end - walk.map_from_imu(to_ns).translation()).norm(), 1e-3);
    EXPECT_TRUE((from.linear() * step.turn).isApprox(walk.map_from_imu(to_ns).linear(), 1e-4));
    EXPECT_EQ(step.unmeasured_s, 0);
  }
}

TEST(Preintegration, KnowsWhatAnotherBiasWouldChange) {
  const ImuSamples samples = samples_until({}, 10);
  const ImuBias bias{{1e-3, -2e-3, 1e-3}, {0.01, 0.02, -0.01}};
  const Preintegration plain = preintegrate(samples, 0, 800'000'000, {}, {});
  const Preintegration biased = preintegrate(samples, 0, 800'000'000, bias, {});
  Eigen::Vector<double, 9> change;
  change << rotation_vector(biased.turn * plain.turn.transpose()), biased.shift - plain.shift,
      biased.velocity - plain.velocity;
  const Eigen::Vector<double, 9> expected = plain.by_bias.leftCols<3>() * bias.turn_rate +
                                            plain.by_bias.rightCols<3>() * bias.acceleration;
  EXPECT_LT((change - expected).norm(), 0.02 * change.norm());
}

TEST(Preintegration, IsUnsureWhereSamplesAreMissing) {
  ImuSamples samples = samples_until({}, 10);
  const ImuNoise noise{1e-3, 1e-2};
  const Preintegration whole = preintegrate(samples, 0, 800'000'000, {}, noise);
  samples.erase(samples.begin() + 50, samples.begin() + 110);
  const Preintegration holed = preintegrate(samples, 0, 800'000'000, {}, noise);
  EXPECT_NEAR(holed.unmeasured_s, 0.3, 0.01);
  EXPECT_GT(holed.covariance.trace(), 100 * whole.covariance.trace());
}

/// An IMU beside a tracker whose poses are true, and whose odom frame is the body at the start.
struct Carried {
  HandHeld walk{};
  std::function<void(ImuSample&)> spoil = [](ImuSample&) {};
  InertialAid aid{level_body_from_camera()};
  int frame = -1;

  [[nodiscard]] Pose odom_from_camera() const {
    return walk.map_from_body(0).inverse() * walk.map_from_body(frame * HandHeld::kFrameNs) *
           level_body_from_camera();
  }

  void go(int frames, bool sees = true) {
    for (int i = 0; i < frames; ++i) {
      std::vector<ImuSample> samples = walk.samples_for(++frame);
      std::ranges::for_each(samples, spoil);
      aid.add(walk.body_from_imu, samples);
      aid.advance(frame * HandHeld::kFrameNs);
      if (sees) aid.observe(odom_from_camera(), isotropic_covariance(1e-3, 1e-4), false);
    }
  }
};

TEST(InertialAid, FindsUpFromAnyStartAndMounting) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 8; ++trial) {
    Carried carried{
        {.tilt = random_pose(random, 2, 0).linear(), .body_from_imu = random_pose(random, 2, 0.1)}};
    carried.go(80);
    const UpMeasurement up = carried.aid.up().value_or(UpMeasurement());
    const double error_rad =
        (carried.walk.map_from_body(carried.frame * HandHeld::kFrameNs).linear() * up.in_body -
         Eigen::Vector3d::UnitZ())
            .norm();
    EXPECT_LT(error_rad, 0.01) << trial;
    EXPECT_LT(error_rad, 3 * up.sigma_rad) << trial;
    EXPECT_EQ(carried.aid.warning(), std::nullopt);
  }
}

TEST(InertialAid, BridgesABlindSecondAndSaysHowWell) {
  Carried carried;
  carried.go(3);
  EXPECT_FALSE(carried.aid.prediction());
  carried.go(50);
  carried.go(10, false);
  const InertialPrediction predicted = carried.aid.prediction().value_or(InertialPrediction());
  const Pose error = carried.odom_from_camera().inverse() * predicted.odom_from_camera;
  EXPECT_LT(error.translation().norm(), std::min(0.03, 3 * predicted.unseen_sigma_m));
  EXPECT_LT(rotation_angle(error), 0.003);
  EXPECT_LT(predicted.unseen_sigma_m, 0.1);
}

TEST(InertialAid, AStuckOrKnockedSensorIsNoBridge) {
  const std::vector<std::function<void(ImuSample&)>> glitches{
      [](ImuSample& one) { one = {one.t_ns}; },
      [](ImuSample& one) {
        one = {one.t_ns, {0.1F, 0, 0}, {0, 0, 9.8F}};
      },
      [](ImuSample& one) { one.acceleration.x() += one.t_ns == 5'200'000'000 ? 157 : 0; }};
  for (const auto& glitch : glitches) {
    Carried carried;
    carried.go(50);
    carried.spoil = glitch;
    carried.go(6, false);
    carried.spoil = [](ImuSample&) {};
    carried.go(4, false);
    const InertialPrediction predicted =
        carried.aid.prediction().value_or(InertialPrediction{.unseen_sigma_m = 1});
    EXPECT_GT(predicted.unseen_sigma_m, 0.3);
  }
}

TEST(InertialAid, LeavesOutAnImuThatDisagreesAndSaysWhy) {
  const Eigen::Matrix3f askew(Eigen::AngleAxisf(0.3F, Eigen::Vector3f::UnitX()));
  const std::vector<std::pair<std::string, std::function<void(ImuSample&)>>> faults{
      {"give them in rad/s", [](ImuSample& one) { one.turn_rate *= 57.3F; }},
      {"give them in m/s^2", [](ImuSample& one) { one.acceleration /= 9.81F; }},
      {"give them in m/s^2", [](ImuSample& one) { std::swap(one.turn_rate, one.acceleration); }},
      {"other axes", [](ImuSample& one) { std::swap(one.turn_rate.x(), one.turn_rate.y()); }},
      {"other axes", [](ImuSample& one) { one.turn_rate *= -1; }},
      {"other axes", [&](ImuSample& one) { one.turn_rate = askew * one.turn_rate; }},
      {"does not turn", [](ImuSample& one) { one.turn_rate.setZero(); }},
      {"does not accelerate", [](ImuSample& one) { one.acceleration *= -1; }},
      {"ms ahead", [](ImuSample& one) {
         one = {one.t_ns, HandHeld().sample(one.t_ns - 200'000'000).turn_rate, one.acceleration};
       }}};
  for (const auto& [cause, spoil] : faults) {
    Carried carried{.spoil = spoil};
    carried.go(70);
    EXPECT_THAT(carried.aid.warning().value_or(""),
                testing::AllOf(testing::HasSubstr("left out"), testing::HasSubstr(cause)));
    EXPECT_FALSE(carried.aid.up() || carried.aid.prediction()) << cause;
    EXPECT_TRUE(carried.aid.was_never_right()) << cause;
  }
}

TEST(InertialAid, DoubtsAnUpsideDownGravityThatNoMotionBearsOut) {
  InertialAid aid(level_body_from_camera());
  for (std::int64_t t_ns = 0; t_ns < 3'000'000'000; t_ns += 10'000'000) {
    aid.add(Pose::Identity(), {{t_ns, {0, 0, 0}, {0, 0, -9.81F}}});
    aid.advance(t_ns);
    aid.observe(level_body_from_camera(), isotropic_covariance(1e-3, 1e-4), false);
  }
  EXPECT_FALSE(aid.up());
  EXPECT_THAT(aid.warning().value_or(""), testing::HasSubstr("on its side or its back"));
}

}  // namespace
}  // namespace cairn
