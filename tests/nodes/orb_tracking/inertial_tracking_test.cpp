#include "schemas/inertial.pb.h"
#include "tests/nodes/orb_tracking/field_trial.h"
#include "tests/support/hand_held.h"

namespace cairn {
namespace {

class WithImu : public FieldTrial {
 protected:
  /// Returns the worst error of the tracked frames.
  double walk_on(int frames,
                 const std::function<StereoImages(StereoImages)>& spoil = std::identity()) {
    double worst_m = 0;
    for (const int end = ticks + frames; ticks < end; ++ticks) {
      msg::ImuSamples imu;
      *imu.mutable_body_from_imu() = to_message(walk_.body_from_imu);
      for (const ImuSample& sample : walk_.samples_for(ticks)) {
        imu.add_t_ns(sample.t_ns);
        imu.mutable_turn_rates()->Add(sample.turn_rate.begin(), sample.turn_rate.end());
        imu.mutable_accelerations()->Add(sample.acceleration.begin(), sample.acceleration.end());
      }
      const Pose truth = walk_.map_from_body(ticks * HandHeld::kFrameNs);
      node.put("imu", imu);
      node.put("frames", frame_message(spoil(drive.render(ticks, truth)), drive.rig()));
      node.process(ticks * HandHeld::kFrameNs);
      odometry = node.get<msg::Odometry>("odometry");
      if (!odometry || odometry->state() != msg::Odometry::TRACKING) continue;
      ++tracked;
      const Pose estimate = walk_.map_from_body(0) * from_message(odometry->odom_from_body());
      worst_m = std::max(worst_m, (estimate.translation() - truth.translation()).norm());
    }
    return worst_m;
  }

 private:
  HandHeld walk_;
};

TEST_F(WithImu, TheRunBeginsWithTheFirstUsableFrame) {
  walk_on(3, blackened);
  EXPECT_FALSE(node.get<msg::Keyframe>("keyframes"));
  walk_on(1);
  const msg::Keyframe first = node.get<msg::Keyframe>("keyframes").value_or(msg::Keyframe());
  EXPECT_EQ(first.features_size(), 2);
  EXPECT_EQ(first.id(), 0U);
  EXPECT_FALSE(first.after_loss());
}

TEST_F(WithImu, BlindFramesAreBridgedAsWeakOnesButNotForEver) {
  walk_on(40);
  EXPECT_LT(walk_on(10, blackened), 0.08);
  EXPECT_TRUE(odometry.value_or(msg::Odometry()).is_weak());
  EXPECT_LT(walk_on(10), 0.08);
  EXPECT_EQ(tracked, 60);
  walk_on(80, blackened);
  EXPECT_EQ(odometry.value_or(msg::Odometry()).state(), msg::Odometry::LOST);
  EXPECT_THAT(warnings(), one_with("the IMU alone gave the pose"));
}

TEST_F(WithImu, AVehicleThatFillsTheViewIsNotTakenForTheWorld) {
  walk_on(40);
  const auto behind_lorry = [this](StereoImages images) {
    return with({.x = 0, .width = 520, .height = 270}, std::move(images), ticks);
  };
  EXPECT_LT(walk_on(12, behind_lorry), 0.15);
  EXPECT_LT(walk_on(5), 0.15);
  EXPECT_EQ(tracked, 57);
}

}  // namespace
}  // namespace cairn
