#include <random>

#include "io/text/trajectory_file.h"
#include "tests/cli/background.h"
#include "tests/cli/end_to_end.h"

namespace cairn::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

Pose pose_of_fields(const json& fields) {
  const auto at = [&](const char* name) { return fields.at(name).get<double>(); };
  return make_pose({at("qw"), at("qx"), at("qy"), at("qz")}, {at("x"), at("y"), at("z")});
}

class OnTheRobot : public EndToEnd {
 protected:
  [[nodiscard]] std::string absolute(const std::string& name) const {
    return "'" + path(name).string() + "'";
  }

  /// Expects every confirmed pose to be right, and returns their share.
  [[nodiscard]] double confirmed_share(const std::string& printed, const std::string& drive) const {
    const Trajectory truth = read_trajectory(path(drive + "/groundtruth.tum"));
    const std::vector<json> poses = json_lines(printed, "placed");
    double confirmed = 0;
    for (const json& pose : poses) {
      if (pose.at("placed") != "confirmed") continue;
      ++confirmed;
      const Pose& right = truth.at(std::lround(pose.at("t").get<double>() / 0.2)).pose;
      EXPECT_LT((pose_of_fields(pose).translation() - right.translation()).norm(), 0.5)
          << pose.at("t");
    }
    return confirmed / static_cast<double>(poses.size());
  }

  [[nodiscard]] Outcome client(const std::string& arguments) const {
    return run_program(
        folder_, words_of("'" CAIRN_SOURCE_DIR "/examples/python/cairn_client.py' " + arguments));
  }
};

TEST_F(OnTheRobot, LocalizeFindsTheRobotAndWritesNoMap) {
  cairn("simulate --output site --frames 200");
  cairn("run offline --input site/drive01 --output first");
  const std::string map = folder_.read("first/map.cairn");
  cairn(
      "run localize --input site/drive02 --map first/map.cairn --output out --speed 8 --start-pose "
      "'0.6 0.3 0' --set optimizer.epoch_keyframes=40");
  EXPECT_GE(confirmed_share(printed_, "site/drive02"), 0.6);
  EXPECT_FALSE(exists(path("out/map.cairn")));
  EXPECT_TRUE(folder_.read("first/map.cairn") == map);

  const std::vector<json> poses = json_lines(printed_, "placed");
  for (std::size_t i = 1; i < poses.size(); ++i) {
    const Pose odometry = pose_of_fields(poses[i].at("odom_from_body"));
    const Pose step = pose_of_fields(poses[i - 1].at("odom_from_body")).inverse() * odometry;
    const double step_s = poses[i].at("t").get<double>() - poses[i - 1].at("t").get<double>();
    EXPECT_NEAR(step.translation().norm() / step_s, 1.75, 0.3) << i;
    EXPECT_NEAR(poses[i].at("velocity").at(0).get<double>(), 1.75, 0.3) << i;
    EXPECT_TRUE((pose_of_fields(poses[i].at("map_from_odom")) * odometry)
                    .isApprox(pose_of_fields(poses[i]), 1e-5));
  }

  cairn("simulate --output other --frames 120 --deployments 1 --seed 2");
  cairn("run localize --input other/drive01 --map first/map.cairn --output out --speed 10");
  EXPECT_EQ(confirmed_share(printed_, "other/drive01"), 0);
}

TEST_F(OnTheRobot, LocalizeNeedsAMapWithObjects) {
  cairn("simulate --output site --frames 5 --deployments 1");
  expect_refusal("run localize --input site/drive01 --output out", "--map is required");
  cairn("run offline --input site/drive01 --output empty --classes cars");
  expect_refusal("run localize --input site/drive01 --output out --map empty/map.cairn",
                 "no objects to localise by");
}

TEST_F(OnTheRobot, AWrongHintOverrulesThePoseOnlyUntilTheMapSpeaks) {
  cairn("simulate --output site --deployments 1");
  cairn("run offline --input site/drive01 --output first");
  Background run(words_of("run localize --speed 6 --inbox * --output out --input " +
                          absolute("site/drive01") + " --map " + absolute("first/map.cairn")));
  const std::string inbox = run.await("hints on ");
  std::ignore = run.await(R"("placed":"confirmed")", "stdout");
  EXPECT_EQ(client("--inbox " + inbox + " --poses ipc://unused hint 40 40 1").status, 0);
  const Outcome outcome = run.wait();
  EXPECT_THAT(outcome.err, HasSubstr("overruled a confirmed pose"));
  EXPECT_GT(confirmed_share(outcome.out, "site/drive01"), 0.2);
  const std::vector<json> poses = json_lines(outcome.out, "placed");
  EXPECT_TRUE(std::ranges::any_of(poses, [](const json& pose) {
    return pose.at("placed") == "assumed" &&
           std::hypot(pose.at("x").get<double>() - 40, pose.at("y").get<double>() - 40) < 2;
  }));
  EXPECT_EQ(poses.back().at("placed"), "confirmed");
}

TEST_F(OnTheRobot, AStreamOfHintsThatFaceBackwardsKeepsThePoseNearThem) {
  cairn("simulate --output site --frames 150 --deployments 1");
  cairn("run offline --input site/drive01 --output first");
  Background run(words_of("run localize --speed 5 --inbox * --output out --input " +
                          absolute("site/drive01") + " --map " + absolute("first/map.cairn")));
  const std::string inbox = run.await("hints on ");
  std::ignore = run.await(R"("placed":"confirmed")", "stdout");
  for (int hint = 0; hint < 8; ++hint)
    std::ignore = client("--inbox " + inbox + " --poses ipc://unused hint 40 40 3");
  const Outcome outcome = run.wait();
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  int at_hint = 0;
  for (const json& pose : json_lines(outcome.out, "placed")) {
    EXPECT_LT(std::abs(pose.at("z").get<double>()), 1) << pose.at("t");
    if ((pose_of_fields(pose).translation() - Eigen::Vector3d(40, 40, 0)).norm() > 2) continue;
    ++at_hint;
    EXPECT_GE(pose.at("covariance").at(0).get<double>(), 0.24);
  }
  EXPECT_GT(at_hint, 0);
}

TEST_F(OnTheRobot, ABaselineThatDiffersFromTheMapsIsMeasuredAndCorrected) {
  cairn("simulate --output site --frames 200");
  cairn("run offline --input site/drive01 --output first");
  cairn(
      "run localize --input site/drive02 --map first/map.cairn --output out --speed 8 --baseline "
      "0.208");  // For 0.2.
  EXPECT_GE(confirmed_share(printed_, "site/drive02"), 0.6);
  EXPECT_THAT(printed_,
              testing::ContainsRegex("corrected its distances by -(3\\.[4-9]|4\\.[0-2])%"));
}

TEST_F(OnTheRobot, ThePythonClientSendsLateBoxesAndReadsPoses) {
  cairn("simulate --output site --frames 70 --deployments 1");
  std::filesystem::rename(path("site/drive01/detections.csv"), path("boxes.csv"));
  Background run(words_of("run live --speed 3 --inbox * --publish * --input " +
                          absolute("site/drive01") + " --output " + absolute("out")));
  const Outcome sent = client("--inbox " + run.await("hints on ") + " --poses " +
                              run.await("publishing on ") + " replay boxes.csv --delay 0.4");
  EXPECT_EQ(sent.status, 0) << sent.err;
  EXPECT_THAT(sent.out, HasSubstr("confirmed"));
  EXPECT_EQ(run.wait().status, 0);
  expect_accurate_objects("out", "site");
}

TEST_F(OnTheRobot, TheSameCommandSurvivesTwentyKills) {
  cairn("simulate --output site --frames 120 --deployments 1");
  const std::string command = "run live --resume --speed 20 --checkpoint 0.5 --input " +
                              absolute("site/drive01") + " --output " + absolute("state");
  std::mt19937 random(1);
  std::size_t objects = 0;
  for (int kill = 0; kill < 20; ++kill) {
    {
      const Background run(words_of(command));
      std::this_thread::sleep_for(std::chrono::milliseconds(random() % 1600));
    }
    if (objects == 0 && !exists(path("state/map.cairn"))) continue;
    const std::size_t now = objects_in("state").size();
    EXPECT_GE(now + 1, std::exchange(objects, now)) << kill;  // A false one may be retired.
  }
  cairn(command);
  EXPECT_THAT(printed_, HasSubstr("Resumed"));
  expect_accurate_objects("state", "site");
  for (const auto& entry : std::filesystem::directory_iterator(path("state")))
    EXPECT_NE(entry.path().extension(), ".tmp");
}

TEST_F(OnTheRobot, ARestartTakesTheLastPoseAsAHint) {
  cairn("simulate --output site --frames 100 --deployments 1");
  const std::string command = "run live --resume --speed 8 --input site/drive01 --output state";
  cairn(command);
  const json last = json_lines(printed_, "placed").back();
  cairn(command);  // The robot has been carried back to its start.
  const std::vector<json> poses = json_lines(printed_, "placed");
  EXPECT_EQ(poses.front().at("placed"), "assumed");
  EXPECT_NEAR(poses.front().at("y").get<double>(), last.at("y").get<double>(), 1e-3);
  EXPECT_GT(confirmed_share(printed_, "site/drive01"), 0);

  folder_.write("state/last_pose.toml", "pose = [");
  cairn(command);
  EXPECT_THAT(printed_, HasSubstr("last_pose.toml is damaged"));
  EXPECT_EQ(json_lines(printed_, "placed").front().at("placed"), "no");
}

TEST_F(OnTheRobot, ALivePipelineMayHaveASourceWithoutBoxesOrHints) {
  cairn("check live --set source.type=sequence_source");
  expect_refusal("check live --set inbox.inputs.other_hint=source.hnt", "did you mean 'hint'?");
}

}  // namespace
}  // namespace cairn::test
