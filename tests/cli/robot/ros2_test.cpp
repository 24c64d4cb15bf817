// Cairn against Fast DDS, on loopback and without multicast.
#include "io/text/pose_text.h"
#include "tests/cli/background.h"
#include "tests/cli/end_to_end.h"
#include "tests/cli/hand_held_recording.h"

namespace cairn::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;
using testing::Not;

Pose pose_in(const json& message) {
  return pose_from_seven(message.at("pose").get<std::vector<double>>()).value_or(Pose::Identity());
}

class Ros2 : public EndToEnd {
 protected:
  Ros2() {
    setenv("ROS_LOCALHOST_ONLY", "1", 1);
    setenv("ROS_DOMAIN_ID", std::to_string(1 + getpid() % 100).c_str(), 1);
    unsetenv("CYCLONEDDS_URI");
  }

  /// Returns what Cairn said. Its results are in "out".
  Outcome drive(const std::string& command, const std::string& robot_settings) {
    Background cairn(words_of("run " + command + " --output '" + path("out").string() + "'"));
    const Outcome robot =
        Background(words_of("'" + path("site/drive01").string() + "' speed=4 " + robot_settings),
                   CAIRN_ROS2_ROBOT)
            .wait();
    EXPECT_EQ(robot.status, 0) << robot.err;
    for (json& line : json_lines(robot.out, "message"))
      heard_[line.at("topic")].push_back(line.at("message"));
    return cairn.interrupt();
  }

  std::map<std::string, std::vector<json>> heard_;
};

TEST_F(Ros2, TakesDepthsAndAnImu) {
  write_hand_held(folder_, 60);
  const Outcome run = drive("ros2", "speed=1 images=depth imu=yes");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_THAT(run.err, HasSubstr("Depth: the first frame's median"));
  EXPECT_THAT(run.err, HasSubstr("Levelled the map by gravity; the start was tilted by 1"));
  EXPECT_THAT(run.err, Not(HasSubstr("IMU disagrees")));
  ASSERT_GE(heard_["/cairn/pose"].size(), 30U);
  const json last = json_lines(run.out, "placed").back();
  const Pose truth =
      HandHeld().map_from_body(std::llround(1e9 * (last.at("t").get<double>() - 1000)));
  EXPECT_NEAR(last.at("z").get<double>(), truth(2, 3), 0.15);
}

TEST_F(Ros2, MapsFromImagesAndLateBoxesAndPublishesWhatItKnows) {
  cairn("simulate --output site --frames 60 --deployments 1 --camera-tilt 0.2");
  const Outcome run = drive("ros2", "box_delay=2 'mounting=0 0 0 0 0.2 0'");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_THAT(run.err, Not(HasSubstr("tf_static does not")));
  expect_accurate_objects("out", "site");

  ASSERT_GE(heard_["/cairn/pose"].size(), 40U);
  const json printed = json_lines(run.out, "placed").back();
  const json& pose = heard_["/cairn/pose"].back();
  EXPECT_EQ(pose.at("frame"), "map");
  EXPECT_NEAR(pose.at("t").get<double>(), printed.at("t").get<double>(), 1e-6);
  EXPECT_NEAR(pose_in(pose)(0, 3), printed.at("x").get<double>(), 1e-5);
  EXPECT_NEAR(pose.at("covariance").at(7).get<double>(),
              printed.at("covariance").at(7).get<double>(), 1e-6);

  const json& frames = heard_.at("/tf").back();
  EXPECT_EQ(json({frames[0].at("frame"), frames[0].at("child"), frames[1].at("frame"),
                  frames[1].at("child")}),
            json({"map", "odom", "odom", "base_link"}));
  EXPECT_TRUE((pose_in(frames[0]) * pose_in(frames[1])).isApprox(pose_in(pose), 1e-6));
  const json& odometry = heard_.at("/cairn/odom").back();
  EXPECT_TRUE(pose_in(odometry).isApprox(pose_in(frames[1])));
  EXPECT_NEAR(odometry.at("twist").at(0).get<double>(), 0.35 / 0.2, 0.2);
  EXPECT_GT(heard_.at("/cairn/path").back().at("poses").size(), 30U);
  EXPECT_EQ(heard_.at("/cairn/placed").back(), "confirmed");
  const json& markers = heard_.at("/cairn/objects").back();
  ASSERT_GE(markers.size(), 5U);
  EXPECT_THAT(folder_.read("out/objects.csv"), HasSubstr(markers[1].at("ns").get<std::string>()));
}

TEST_F(Ros2, LocalisesFromAHintAndLeavesTheOdomFrameToTheRobot) {
  cairn("simulate --output site --frames 100 --deployments 1");
  cairn("run offline --input site/drive01 --output first");
  const Outcome run =
      drive("localize --input ros2: --odometry-topic /wheels --start-pose unknown --map '" +
                path("first/map.cairn").string() + "'",
            "images=compressed qos=best_effort odometry=yes 'hint=1.3 0.2 0'");
  EXPECT_THAT(heard_["/cairn/placed"], testing::ElementsAre("no", "assumed", "confirmed"))
      << run.err;
  EXPECT_EQ(heard_.at("/cairn/objects").back().size(), objects_in("first").size() + 1);
  const json& frames = heard_.at("/tf").back();
  ASSERT_EQ(frames.size(), 1U);
  const Pose wheels_from_map = parse_pose("100 50 1", "the start pose");
  const Eigen::Vector3d here = pose_in(heard_.at("/cairn/pose").back()).translation();
  EXPECT_LT((pose_in(frames[0]) * wheels_from_map * here - here).norm(), 0.2);
}

TEST_F(Ros2, IsNotPlacedOncePosesStop) {
  cairn("simulate --output site --frames 20 --deployments 1");
  drive("ros2 --set ros2_pose.stale_s=0.3", "");
  EXPECT_THAT(heard_["/cairn/placed"], testing::Contains("confirmed"));
  EXPECT_EQ(heard_.at("/cairn/placed").back(), "no");
}

TEST_F(Ros2, MapsFromOdometryAndBoxesAlone) {
  cairn("simulate --output site --frames 60 --deployments 1");
  const Outcome run = drive("ros2-objects", "images=none odometry=yes box_delay=1");
  ASSERT_EQ(run.status, 0) << run.err;
  expect_accurate_objects("out", "site");
  EXPECT_EQ(heard_.at("/tf").back().size(), 1U);
}

TEST_F(Ros2, NamesATopicThatIsSilentOrMissing) {
  cairn("simulate --output site --frames 20 --deployments 1");
  const Outcome run =
      drive("ros2 --set source.silence_s=1.5 --detections-topic /boxes", "images=left");
  EXPECT_THAT(run.err, HasSubstr("/stereo/right/image_rect has been silent"));
  EXPECT_THAT(run.err, HasSubstr("holds no Detection2DArray on /boxes"));
  EXPECT_FALSE(exists(path("out/map.cairn")));
}

TEST_F(Ros2, NamesATopicWhoseQosDoesNotMatch) {
  cairn("simulate --output site --frames 30 --deployments 1");
  EXPECT_THAT(drive("ros2", "qos=mixed").err,
              HasSubstr("QoS mismatch on /detections: a publisher's reliability"));
  EXPECT_THAT(drive("ros2", "qos=picky").err,
              testing::ContainsRegex("QoS mismatch on /cairn/pose: .* durability"));
}

TEST_F(Ros2, RefusesNamesThatRosDoesNotAllow) {
  expect_refusal("run ros2 --output out --set ros2_pose.prefix=my-robot",
                 "is no name of a ROS topic");
  setenv("ROS_DOMAIN_ID", "many", 1);
  expect_refusal("run ros2 --output out", "ROS_DOMAIN_ID is 'many'");
}

}  // namespace
}  // namespace cairn::test
