#include <gtest/gtest.h>
#include "tests/nodes/optimization/ring_drive.h"

namespace cairn {
namespace {

constexpr int kLap = RingDrive::kLap;

Pose veer() {
  return make_pose({1, 0, 0, 2e-4}, {0.002, 0, 0});
}

TEST(FeaturePlaces, ALoopIsProvisionalUntilAnotherViewBearsItOut) {
  RingDrive drive;
  drive.step_error = veer();
  drive.go(kLap);
  drive.go_matching(1, kLap);
  EXPECT_GT(drive.error_m(), 0.5);
  EXPECT_TRUE(drive.epochs.current().places().empty());
  drive.go_matching(2, kLap);
  EXPECT_LT(drive.error_m(), 0.05);
  ASSERT_EQ(drive.epochs.current().places().size(), 1U);
  EXPECT_TRUE(drive.epochs.current().places()[0].is_confirmed);
  const auto covariance = drive.epochs.current().belief().pose_covariance(kLap + 2);
  EXPECT_LT(covariance.value_or(PoseCovariance::Identity()).trace(), 0.01);
}

TEST(FeaturePlaces, ALoopThatEndsTheRunIsOnlyAssumed) {
  RingDrive drive;
  drive.step_error = veer();
  drive.go(kLap);
  drive.go_matching(1, kLap);
  drive.epochs.current().refine();
  EXPECT_LT(drive.error_m(), 0.05);
  ASSERT_EQ(drive.epochs.current().places().size(), 1U);
  EXPECT_FALSE(drive.epochs.current().places()[0].is_confirmed);
}

TEST(FeaturePlaces, ALookalikeThatTheOdometryRulesOutClosesNoLoop) {
  RingDrive drive;
  drive.go(kLap);
  drive.go_matching(20, kLap, 40);
  drive.epochs.current().refine();
  EXPECT_LT(drive.error_m(), 1e-3);
  EXPECT_TRUE(drive.epochs.current().places().empty());
}

TEST(FeaturePlaces, ALossEndsWhereTheViewIsKnownAndEarlierPiecesFollow) {
  RingDrive drive;
  drive.go(50);
  drive.lose_track();
  drive.go(20);
  drive.lose_track();
  drive.go(2);
  drive.go_matching(8, 4 + 6);
  EXPECT_FALSE(drive.is_confirmed());
  EXPECT_EQ(drive.epochs.piece_number(1), drive.epochs.piece_number(2));
  EXPECT_NE(drive.epochs.piece_number(1), drive.epochs.placed_piece());
  drive.go(20);
  drive.go_matching(8, kLap);
  EXPECT_TRUE(drive.is_confirmed());
  EXPECT_EQ(drive.epochs.piece_number(1), drive.epochs.placed_piece());
  const Pose& middle = drive.epochs.current().graph().pose_of(55);
  EXPECT_LT((middle.translation() - drive.truth(55).translation()).norm(), 0.05);
}

TEST(FeaturePlaces, OfTwoPlacesThatLookAlikeNeitherIsTaken) {
  RingDrive drive;
  drive.go(kLap);
  drive.lose_track();
  for (int keyframe = 0; keyframe < 12; ++keyframe) {
    drive.will_match(keyframe + 20, keyframe);
    drive.will_match(keyframe + 50, keyframe);
    drive.go();
  }
  drive.epochs.current().refine();
  drive.epochs.current().guess_unconfirmed_poses();
  EXPECT_FALSE(drive.is_confirmed());
}

TEST(FeaturePlaces, AWrongPlaceIsTakenBackWhenTheRightOneOutweighsIt) {
  RingDrive drive;
  drive.go(kLap);
  drive.lose_track();
  drive.go_matching(7, kLap, 40);
  ASSERT_TRUE(drive.is_confirmed());
  ASSERT_GT(drive.error_m(), 10);
  drive.go_matching(20, kLap, 0, 6);
  EXPECT_EQ(drive.epochs.current().places_taken_back(), 1);
  EXPECT_TRUE(drive.is_confirmed());
  EXPECT_LT(drive.error_m(), 0.05);
}

TEST(FeaturePlaces, LoopsAndLossesReachBackIntoEndedEpochs) {
  OptimizerOptions options;
  options.epoch_keyframes = 30;
  RingDrive drive({}, options);
  drive.step_error = veer();
  drive.go(kLap);
  ASSERT_GT(drive.error_m(), 0.5);
  drive.go_matching(4, kLap);
  EXPECT_LT(drive.error_m(), 0.05);
  drive.lose_track();
  drive.go_matching(8, kLap);
  EXPECT_TRUE(drive.is_confirmed());
  EXPECT_LT(drive.error_m(), 0.05);
}

TEST(FeaturePlaces, NothingJumpsIfThatIsForbidden) {
  RingDrive drive;
  drive.input.objects.forbids_jumps = true;
  drive.go(kLap);
  drive.lose_track();
  drive.go_matching(10, kLap);
  EXPECT_FALSE(drive.is_confirmed());
}

}  // namespace
}  // namespace cairn
