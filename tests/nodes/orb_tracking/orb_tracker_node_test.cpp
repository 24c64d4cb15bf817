#include <gtest/gtest.h>

#include "engine/runtime/node_harness.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "schemas/features.pb.h"
#include "schemas/images.pb.h"
#include "tests/nodes/orb_tracking/simulated_images.h"

namespace cairn {
namespace {

class OrbTrackerNodeTest : public testing::Test {
 protected:
  [[nodiscard]] msg::Frame frame_of(const StereoImages& images) const {
    return frame_message(images, drive.rig());
  }

  void process(const msg::Frame& frame) {
    harness.put("frames", frame);
    harness.process(sim::Deployment::t_ns(ticks++));
  }

  [[nodiscard]] msg::Odometry odometry() const {
    return harness.get<msg::Odometry>("odometry").value_or(msg::Odometry());
  }
  [[nodiscard]] msg::Keyframe keyframe() const {
    return harness.get<msg::Keyframe>("keyframes").value_or(msg::Keyframe());
  }

  sim::Deployment drive{{}};
  NodeHarness harness{orb_tracker_node_type(), {{"keyframe_distance_m", 0.5}}};
  int ticks = 0;
};

TEST_F(OrbTrackerNodeTest, GivesOdometryForEachFrameAndKeyframesByMotion) {
  process(frame_of(drive.render(0)));
  process(frame_of(drive.render(1)));
  EXPECT_FALSE(harness.get<msg::Keyframe>("keyframes"));
  const Pose truth = drive.map_from_body(0).inverse() * drive.map_from_body(1);
  EXPECT_TRUE(from_message(odometry().keyframe_from_body()).isApprox(truth, 0.005));

  process(frame_of(drive.render(2)));
  const msg::Keyframe second = keyframe();
  EXPECT_EQ(second.id(), 1U);
  EXPECT_EQ(odometry().keyframe(), 1U);
  ASSERT_EQ(second.features_size(), 2);
  EXPECT_GT(second.features(1).track_size(), 200);
  EXPECT_TRUE(std::ranges::is_sorted(second.features(0).track()));
  EXPECT_TRUE(std::ranges::includes(second.features(0).track(), second.features(1).track()));
}

TEST_F(OrbTrackerNodeTest, GivesNothingForASkippedFrame) {
  harness.process(0);
  EXPECT_FALSE(harness.get<msg::Odometry>("odometry"));
}

TEST_F(OrbTrackerNodeTest, ReportsALossWhenTheRunStartsInTheDark) {
  const msg::Frame dark = frame_of(blackened(drive.render(0)));
  while (sim::Deployment::t_ns(ticks) - sim::Deployment::t_ns(0) < 1'500'000'000) process(dark);
  EXPECT_EQ(odometry().state(), msg::Odometry::LOST);
  process(frame_of(drive.render(1)));
  EXPECT_EQ(odometry().state(), msg::Odometry::LOST);
  EXPECT_TRUE(keyframe().after_loss());
  process(frame_of(drive.render(2)));
  EXPECT_EQ(odometry().state(), msg::Odometry::TRACKING);
  EXPECT_GT(odometry().inliers(), 150U);
}

TEST_F(OrbTrackerNodeTest, RefusesFramesThatAreNotRectifiedStereoPairs) {
  const msg::Frame good = frame_of(drive.render(0));
  msg::Frame mono = good;
  mono.mutable_rig()->mutable_cameras()->RemoveLast();
  EXPECT_THROW(process(mono), InputError);
  msg::Frame swapped = good;
  swapped.mutable_rig()->mutable_cameras()->SwapElements(0, 1);
  EXPECT_THROW(process(swapped), InputError);
  msg::Frame cut_short = good;
  cut_short.mutable_images(1)->mutable_data()->pop_back();
  EXPECT_THROW(process(cut_short), InputError);
}

}  // namespace
}  // namespace cairn
