// A deployment is right in the map's frame, or it leaves the map alone and says why.
#include "tests/cli/object_site.h"

namespace cairn::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class Trust : public ObjectSite {
 protected:
  /// Maps 200 m of road from exact poses.
  void map_road() {
    line_road(0, 210);
    drive("first", road_, road_);
  }

  void expect_map_untouched(const std::string& output) const {
    EXPECT_TRUE(folder_.read(output + "/map.cairn") == folder_.read("first/map.cairn"));
  }

  const Path road_ = straight_path(0, 200);
};

std::vector<nlohmann::json> live_poses(const Outcome& outcome) {
  std::vector<nlohmann::json> poses;
  std::istringstream lines(outcome.out);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("{\"t\"")) poses.push_back(nlohmann::json::parse(line));
  }
  return poses;
}

double error_m(const nlohmann::json& pose, const Pose& truth) {
  return (Eigen::Vector3d(pose.at("x"), pose.at("y"), pose.at("z")) - truth.translation()).norm();
}

double sigma_m(const nlohmann::json& pose) {
  const auto covariance = pose.at("covariance").get<std::vector<double>>();
  return std::sqrt(covariance.at(0) + covariance.at(7) + covariance.at(14));
}

TEST_F(Trust, OdometryThatIsTooLongAndVeersIsLearnt) {
  map_road();
  const Outcome outcome =
      drive("second", road_, odometry_of(road_, {{0.03, 0, 0, 0, 3e-4}}), "--map first/map.cairn");
  EXPECT_LT(worst_error_m("second", road_), 0.3);
  EXPECT_EQ(objects_in("second").size(), objects_in("first").size());
  EXPECT_THAT(outcome.out, testing::ContainsRegex("distances by -(2\\.[7-9]|3\\.[01])%"));
  EXPECT_THAT(outcome.out, HasSubstr("Agreement with the map"));
  EXPECT_THAT(outcome.err, Not(HasSubstr("warning")));
}

TEST_F(Trust, CloseChairsAroundALoopDoNotSpoilGoodOdometry) {
  extents_m_ = {0.45, 0.45, 0.9};
  sight_m_ = 5;
  for (const double spacing_m : {0.7, 1.0}) {
    things_.clear();
    const double ring_m = 20 + 2 * std::numbers::pi * 1.2;
    const int chairs = static_cast<int>(ring_m / spacing_m);
    for (int i = 0; i < chairs; ++i)
      add_thing(on_circle(20, 20.0 * i / chairs) * Eigen::Translation3d(0, -1.2, 0));
    const Path laps = circular_path(20, 45, 0.1);
    drive("first", laps, odometry_of(laps));
    EXPECT_LT(worst_error_m("first", laps), 0.08) << spacing_m;
    EXPECT_LT(worst_object_m("first"), 0.2) << spacing_m;
    EXPECT_NEAR(objects_in("first").size(), chairs, 3) << spacing_m;
  }
}

TEST_F(Trust, FourObjectsCloseALoop) {
  for (const auto& [along_m, side_m] : {std::pair(9, 3.), {13, -3.5}, {19, -2.6}, {22, 4.2}}) {
    add_thing(on_circle(200, along_m) * Eigen::Translation3d(0, side_m, 0));
  }
  const Path loop = circular_path(200, 230, 0.5);
  const Path odometry = odometry_of(loop, {{0, 0, 0, 0, 4e-4}});
  ASSERT_GT((odometry.back().translation() - loop.back().translation()).norm(), 2);
  EXPECT_THAT(drive("first", loop, odometry).out, HasSubstr("Loops: 1 closed"));
  EXPECT_LT(worst_error_m("first", loop), 0.5);
  EXPECT_EQ(objects_in("first").size(), 4U);
}

TEST_F(Trust, AStartInMidSiteIsNeverConfirmedWhereItIsWrong) {
  map_road();
  const Path rest = straight_path(90, 200);
  const Outcome outcome =
      drive("second", rest, odometry_of(rest), "--map first/map.cairn --set online.print=true");
  const std::vector<nlohmann::json> poses = live_poses(outcome);
  ASSERT_EQ(poses.size(), rest.size());
  for (std::size_t i = 0; i < poses.size(); ++i) {
    EXPECT_EQ(poses[i].at("placed") == "confirmed", error_m(poses[i], rest[i]) < 0.5) << i;
  }
  EXPECT_EQ(poses.front().at("placed"), "assumed");
  EXPECT_EQ(poses.back().at("placed"), "confirmed");
  EXPECT_LT(worst_error_m("second", rest), 0.3);
  EXPECT_EQ(objects_in("second").size(), objects_in("first").size());
}

TEST_F(Trust, AStartIsKeptIfExactAndCorrectedIfSlightlyOff) {
  map_road();
  for (const double off_m : {0.0, 0.4}) {
    const Path part = straight_path(off_m, 80);
    drive("second", part, odometry_of(part), "--map first/map.cairn");
    EXPECT_NEAR(read_trajectory(path("second/trajectory.tum"))[0].pose.translation().x(), off_m,
                off_m / 4);
  }
}

TEST_F(Trust, AnotherRoadContradictsTheStart) {
  map_road();
  things_.clear();
  line_road(0, 210);
  const Outcome outcome =
      drive("second", road_, odometry_of(road_),
            "--map first/map.cairn --start-pose '0 0 0' --set online.print=true");
  expect_map_untouched("second");
  EXPECT_THAT(outcome.err, HasSubstr("the start is wrong or the map is another site's"));
  EXPECT_EQ(live_poses(outcome).back().at("placed"), "no");
  EXPECT_EQ(live_poses(outcome).back().at("state"), "unlocalized");
  EXPECT_LT(worst_error_m("second", road_), 0.5) << "the given start stands";
}

TEST_F(Trust, AnEvenRowNeverConfirmsAStartThatIsOnePostOff) {
  for (int i = 0; i < 40; ++i) add_thing(ground_pose(5.0 * i, 3, 0));
  drive("first", road_, road_);
  const Path part = straight_path(50, 130);
  const Outcome outcome =
      drive("second", part, odometry_of(part), "--map first/map.cairn --start-pose '55 0 0'");
  expect_map_untouched("second");
  EXPECT_THAT(outcome.err, HasSubstr("not confirmed"));
}

TEST_F(Trust, NewGroundIsMappedOnlyFromAConfirmedStretch) {
  line_road(0, 210);
  const Path near = straight_path(0, 80);
  drive("first", near, near);
  const Path far = straight_path(120, 200);
  EXPECT_THAT(drive("far", far, far, "--map first/map.cairn --start-pose '120 0 0'").err,
              HasSubstr("bear out the start"));
  expect_map_untouched("far");
  drive("trusted", far, far,
        "--map first/map.cairn --start-pose '120 0 0' --set extractor.map_unplaced=true");
  EXPECT_GT(objects_in("trusted").size(), objects_in("first").size() + 10);

  drive("whole", road_, odometry_of(road_), "--map first/map.cairn");
  EXPECT_GE(objects_in("whole").size(), things_.size() - 2);
  EXPECT_LT(worst_object_m("whole"), 0.6);
}

TEST_F(Trust, OdometryThatRestartsLeavesTheRestOutOfAFirstMapAndIsMendedByOne) {
  map_road();
  Path odometry = odometry_of(road_);
  const Pose restart = odometry[200].inverse();
  for (std::size_t i = 200; i < odometry.size(); ++i) odometry[i] = restart * odometry[i];
  const Outcome alone = drive("alone", road_, odometry);
  EXPECT_THAT(alone.err, HasSubstr("jumps at 40"));
  EXPECT_THAT(alone.err, HasSubstr("frames 200 to 399 are not confirmed"));
  EXPECT_LT(worst_object_m("alone"), 0.4);

  EXPECT_THAT(drive("second", road_, odometry, "--map first/map.cairn").err,
              Not(HasSubstr("not confirmed")));
  EXPECT_LT(worst_error_m("second", road_), 0.3);
}

TEST_F(Trust, ARobotThatIsCarriedOffUnawaresAddsNothingAndIsFoundAgain) {
  line_road(0, 410);
  const Path whole = straight_path(0, 400);
  drive("first", whole, whole);
  Path truth = straight_path(0, 120);
  std::ranges::copy(straight_path(250, 400), std::back_inserter(truth));
  for (const std::string epochs : {"0", "300", "350"}) {
    const Outcome outcome =
        drive("second", truth, straight_path(0, 270),
              "--map first/map.cairn --set optimizer.epoch_keyframes=" + epochs);
    EXPECT_THAT(outcome.out, HasSubstr("Recognised the place")) << epochs;
    EXPECT_LE(objects_in("second").size(), objects_in("first").size() + 2) << epochs;
    const Trajectory result = read_trajectory(path("second/trajectory.tum"));
    EXPECT_LT((result.back().pose.translation() - truth.back().translation()).norm(), 0.3)
        << epochs;
  }
  // Too few objects follow to find the place, but enough to contradict it.
  truth.resize(330);
  EXPECT_THAT(drive("short", truth, straight_path(0, 165), "--map first/map.cairn").err,
              HasSubstr("the odometry has slipped"));
  EXPECT_EQ(objects_in("short").size(), objects_in("first").size());
}

TEST_F(Trust, AHeadingSlipThatLeadsOffTheMapDoesNotMapTheRoadTwice) {
  map_road();
  Path odometry = odometry_of(road_);
  for (std::size_t slip = 150; slip < 155; ++slip) {
    const Pose turn = odometry[slip] * ground_pose(0, 0, 0.06) * odometry[slip].inverse();
    for (std::size_t i = slip; i < odometry.size(); ++i) odometry[i] = turn * odometry[i];
  }
  drive("second", road_, odometry, "--map first/map.cairn");
  EXPECT_LT(worst_error_m("second", road_), 0.5);
  EXPECT_LE(objects_in("second").size(), objects_in("first").size() + 1);
}

TEST_F(Trust, ADoubtfulScaleCountsAllTheWayToAnObject) {
  cairn(
      "run simulated --output out --set source.frames=40 --set optimizer.odometry_scale_sigma=0.1");
  const nlohmann::json objects = objects_in("out");
  ASSERT_GE(objects.size(), 3U);
  for (const nlohmann::json& object : objects) {
    const double ahead_m = object.at("centre_m").at(0);
    const double variance = object.at("centre_covariance").at(0).at(0);
    EXPECT_GT(std::sqrt(variance), 0.09 * ahead_m);
  }
}

TEST_F(Trust, WhatLiesBeyondTheDetectorsReachIsNotMissed) {
  sight_m_ = 7;
  map_road();
  for (const double end_m : {60, 70, 80}) {
    const Path part = straight_path(0, end_m);
    drive("second", part, odometry_of(part), "--map first/map.cairn");
    EXPECT_GE(objects_in("second").size(), objects_in("first").size()) << end_m;
  }
}

TEST_F(Trust, LooseOdometryDoesNotDoubleObjects) {
  map_road();
  drive("second", road_, odometry_of(road_), "--map first/map.cairn --odometry-sigma '0.1 0.01'");
  EXPECT_EQ(objects_in("second").size(), objects_in("first").size());
}

TEST_F(Trust, InAGridALoopIsRightOrLeftOpen) {
  extents_m_ = {0.45, 0.45, 0.9};
  sight_m_ = 6;
  for (int column = 0; column < 9; ++column) {
    for (int row = 0; row < 4; ++row) add_thing(ground_pose(2 + 1.5 * column, 3 * row - 1.5, 0));
  }
  // Up and down three aisles. The third looks just like the first.
  Path aisles{Pose::Identity()};
  const auto go = [&](int steps, double step_m, double step_rad) {
    for (int i = 0; i < steps; ++i)
      aisles.push_back(aisles.back() * ground_pose(step_m, 0, step_rad));
  };
  for (const double side : {1, -1, 0}) {
    go(64, 0.25, 0);
    go(12, 0, side * std::numbers::pi / 24);
    go(12, 0.25 * std::abs(side), 0);
    go(12, 0, side * std::numbers::pi / 24);
  }
  drive("close", aisles, odometry_of(aisles, {{0, 0.02, 0, 0, 0}}));
  EXPECT_LT(worst_error_m("close", aisles), 0.3);

  const Path odometry = odometry_of(aisles, {{0, 0.04, 0, 0, 0}});
  for (const std::string flags : {"", "--odometry-sigma '0.02 0.02'"}) {
    EXPECT_THAT(drive("open", aisles, odometry, flags).err, HasSubstr("a loop was left open"));
    EXPECT_LT(worst_error_m("open", aisles), 2.5) << "no worse than the odometry";
  }
}

TEST_F(Trust, APlaceThatWhatFollowsContradictsIsTakenBack) {
  map_road();
  // Another road that happens to begin just as this one does.
  things_.resize(5);
  line_road(things_.back().centre().x(), 210);
  const Outcome outcome = drive("second", road_, odometry_of(road_), "--map first/map.cairn");
  EXPECT_THAT(outcome.out, HasSubstr("taken back"));
  expect_map_untouched("second");
  drive("in_epochs", road_, odometry_of(road_),
        "--map first/map.cairn --set optimizer.epoch_keyframes=40");
  EXPECT_LE(objects_in("in_epochs").size(), objects_in("first").size() + 3)
      << "what was in view when the first epoch ended is mapped, and nothing after it";
}

TEST_F(Trust, TheCovarianceLastsFromEpochToEpochAndCoversTheError) {
  line_road(0, 210);
  const Outcome outcome = drive("first", road_, odometry_of(road_, {{0.02, 0, 0, 0, 2e-4}}),
                                "--set optimizer.epoch_keyframes=70 --set online.print=true");
  const std::vector<nlohmann::json> poses = live_poses(outcome);
  ASSERT_GT(error_m(poses.back(), road_.back()), 4);
  for (std::size_t i = 30; i < poses.size(); ++i) {
    EXPECT_GT(sigma_m(poses[i]), 0.99 * sigma_m(poses[i - 1])) << i;
    EXPECT_GT(sigma_m(poses[i]), error_m(poses[i], road_[i]) / 2) << i;
  }
  double sigma_before_m = 0;
  for (const nlohmann::json& object : objects_in("first")) {
    const double object_sigma_m = std::sqrt(object.at("centre_covariance")[1][1].get<double>());
    EXPECT_GT(object_sigma_m, 0.9 * sigma_before_m - 0.2) << object.at("id");
    sigma_before_m = object_sigma_m;
  }
  EXPECT_GT(sigma_before_m, 4);
}

TEST_F(Trust, ALoopCorrectsTheObjectsOfEarlierEpochs) {
  std::uniform_real_distribution<double> jitter_m(-1.5, 1.5);
  for (int i = 0; i < 40; ++i) {
    add_thing(on_circle(200, 5 * i + jitter_m(random_)) *
              Eigen::Translation3d(0, (i % 2 == 0 ? 3.5 : -3.5) + jitter_m(random_) / 2, 0));
  }
  const Path loop = circular_path(200, 250, 0.5);
  const Outcome outcome = drive("first", loop, odometry_of(loop, {{0, 0, 0, 0, 4e-4}}),
                                "--set optimizer.epoch_keyframes=90");
  EXPECT_THAT(outcome.out, HasSubstr("Loops: 1 closed"));
  EXPECT_EQ(objects_in("first").size(), things_.size());
  EXPECT_LT(worst_object_m("first"), 0.7);
}

TEST_F(Trust, StatedSigmasAreUsedAndChecked) {
  map_road();
  const auto first_and_last_sigma = [&](const std::string& flags) {
    const std::vector<nlohmann::json> poses =
        live_poses(drive("out", road_, road_, flags + " --set online.print=true"));
    return std::pair(sigma_m(poses.front()), sigma_m(poses.back()));
  };
  EXPECT_NEAR(first_and_last_sigma("--map first/map.cairn --start-sigma '3 0.1'").first,
              3 * std::sqrt(3), 0.01);
  EXPECT_GT(first_and_last_sigma("--odometry-sigma '2 0.001'").second, 2 * std::sqrt(3 * 200));
  for (const char* sigmas : {"'1'", "'0 0.1'", "'1 x'", "'1 45'"}) {
    expect_refusal(std::string("run simulated --output none --start-sigma ") + sigmas,
                   "--start-sigma");
  }
}

TEST_F(Trust, RetiredParametersAreAcceptedWithAWarning) {
  const Path few = straight_path(0, 5);
  for (const std::string name :
       {"objects.drift_base_m", "objects.drift_share", "objects.drift_max_m",
        "objects.max_drift_share", "objects.min_constellation", "objects.min_constellation_share",
        "optimizer.merge_drift_m", "extractor.shared_error_share"}) {
    EXPECT_THAT(drive("out", few, few, "--set " + name + "=1").err,
                HasSubstr(name + " is no longer used"));
  }
}

}  // namespace
}  // namespace cairn::test
