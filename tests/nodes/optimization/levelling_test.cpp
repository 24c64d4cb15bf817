#include <gtest/gtest.h>
#include "core/mapping/levelling/standing_objects.h"
#include "core/mapping/summary/map_extraction.h"
#include "tests/nodes/optimization/ring_drive.h"

namespace cairn {
namespace {

Eigen::AngleAxisd pitched(double angle_rad) {
  return {angle_rad, Eigen::Vector3d::UnitY()};
}

double start_tilt_rad(const RingDrive& drive) {
  return rotation_angle(drive.epochs.current().graph().pose_of(0));
}

TEST(Levelling, GravityLevelsTheMapFromAnyStart) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 6; ++trial) {
    Eigen::Vector3d axis = random_vector(random, 1);
    axis.z() = 0;
    RingDrive drive;
    drive.tilt = {0.5 * trial, axis.normalized()};
    drive.feels_gravity = true;
    drive.go(40);
    EXPECT_LT(drive.error_m(), 1e-3) << trial;
    EXPECT_LT(rotation_angle(drive.error()), 1e-4) << trial;
  }
}

TEST(Levelling, GravityBoundsPitchAndRoll) {
  std::array<double, 2> tilts_rad{};
  for (const int feels : {0, 1}) {
    OptimizerOptions options;
    options.odometry_sigma_rad = 0.003;
    RingDrive drive({}, options);
    drive.feels_gravity = feels == 1;
    // A false turn about one axis of the map, which no lap cancels.
    for (int keyframe = 0; keyframe < 500; ++keyframe) {
      drive.step_error = Eigen::AngleAxisd(2e-4, drive.truth(keyframe).linear().row(0).transpose());
      drive.go();
    }
    tilts_rad.at(feels) = (drive.error().linear().col(2) - Eigen::Vector3d::UnitZ()).norm();
  }
  EXPECT_GT(tilts_rad[0], 0.09);
  EXPECT_LT(tilts_rad[1], 0.02);
}

TEST(Levelling, WithdrawnGravityTurnsTheMapBack) {
  RingDrive drive;
  drive.tilt = pitched(0.4);
  drive.feels_gravity = true;
  drive.go(5);
  ASSERT_NEAR(start_tilt_rad(drive), 0.4, 1e-6);
  drive.feels_gravity = false;
  drive.input.up.withdraws_gravity = true;
  drive.go();
  EXPECT_NEAR(start_tilt_rad(drive), 0, 1e-6);
  EXPECT_FALSE(drive.epochs.current().level());
}

TEST(Levelling, TheGroundLevelsATiltButNotASlope) {
  for (const auto& [tilt_rad, expected_rad] : {std::pair(0.17, 0.17), {0.03, 0}}) {
    RingDrive drive;
    drive.tilt = pitched(tilt_rad);
    drive.sees_ground = true;
    drive.go(5);
    EXPECT_NEAR(start_tilt_rad(drive), expected_rad, 1e-6);
  }
}

TEST(Levelling, APieceThatIsNotJoinedIsLevelledByItsOwnGround) {
  RingDrive drive;
  drive.sees_ground = true;
  drive.go(5);
  drive.lose_track();
  drive.input.odom_from_body.rotate(pitched(0.5));
  drive.go(10);
  EXPECT_LT((drive.error().linear().col(2) - Eigen::Vector3d::UnitZ()).norm(), 0.01);
  EXPECT_NEAR(start_tilt_rad(drive), 0, 1e-6);
}

TEST(Levelling, AGivenTiltAndAMapThatMayBeTiltedKeepTheirFrames) {
  FactorGraph mapped = make_synthetic_graph({.features = 0});
  SitePrior with_map = synthetic_prior();
  with_map.map = extract_long_term_map(mapped, {});
  SitePrior with_level_map = with_map;
  with_level_map.map.up_at_start = Eigen::Vector3d::UnitZ();
  SitePrior with_tilt;
  with_tilt.map_from_start = pitched(0.1);
  with_tilt.is_start_tilt_given = true;
  for (const auto& [prior, expected_rad] :
       {std::pair(with_map, 0.0), {with_tilt, 0.1}, {with_level_map, 0.3}}) {
    RingDrive drive(prior);
    drive.tilt = pitched(0.3);
    drive.feels_gravity = true;
    drive.go(45);
    drive.epochs.current().refine();
    EXPECT_NEAR(start_tilt_rad(drive), expected_rad, 1e-4);
  }
}

/// Posts on either side of a way that rises by `slope`, in a frame that is pitched.
FactorGraph posts(double slope, double frame_pitch_rad) {
  FactorGraph graph{.rig = synthetic_rig()};
  for (int keyframe = 0; keyframe < 60; ++keyframe)
    graph.keyframes.push_back({Pose(Eigen::Translation3d(keyframe, 0, slope * keyframe))});
  const ShapePrior shape{{0.3, 0.3, 3}, {0.03, 0.03, 0.5}};
  for (int id = 0; id < 12; ++id) {
    const double x = 12 + 4 * id;
    Object& post = graph.objects[id] = {
        "post",
        Ellipsoid::upright({x, id % 2 == 0 ? 3.0 : -3.0, slope * x + 0.5}, 0, shape.extents_m),
        shape};
    for (int keyframe = 4 * id; keyframe < x - 5; ++keyframe) {
      if (const auto box = observe(graph, post.ellipsoid, keyframe)) post.add_box(*box);
    }
  }
  const Pose turn(pitched(frame_pitch_rad));
  for (Keyframe& keyframe : graph.keyframes) keyframe.map_from_body = turn * keyframe.map_from_body;
  for (auto& [id, post] : graph.objects) post.ellipsoid = (turn * post.ellipsoid).levelled();
  return graph;
}

TEST(Levelling, StandingObjectsTellATiltedFrameFromAHill) {
  const Eigen::Vector3d up =
      up_by_standing_objects(posts(0, 0.25), 0.07).value_or(Eigen::Vector3d::Zero());
  EXPECT_LT((up - pitched(0.25) * Eigen::Vector3d::UnitZ()).norm(), 0.01);
  EXPECT_FALSE(up_by_standing_objects(posts(0.25, 0), 0.07));
  EXPECT_FALSE(up_by_standing_objects(posts(0, 0), 0.07));
}

}  // namespace
}  // namespace cairn
