#include "nodes/transport/socket.h"
#include "tests/cli/background.h"
#include "tests/cli/end_to_end.h"
#include "tests/nodes/transport/cutting_proxy.h"

namespace cairn::test {
namespace {

class Split : public EndToEnd {
 protected:
  void start_server(const std::string& flags = "") {
    server_ = std::make_unique<Background>(
        words_of("run server --listen * --output '" + path("split").string() + "' " + flags));
    address_ = server_->await("listening on ");
  }

  /// Starts both ends, and returns in the middle of the stream.
  void start_stream(const std::string& server_flags = "", const std::string& robot_flags = "") {
    start_server("--print source.odometry " + server_flags);
    folder_.write("robot.toml", R"(
      [nodes]
      source = { type = "simulated_measurements" }
      filter = { type = "feature_filter", inputs.keyframes = "source.keyframes" }
      [nodes.sender]
      type = "zmq_sender"
      window = 2
      inputs = { features = "filter.features", boxes = "source.boxes", odometry = "source.odometry" }
    )");
    robot_ = std::make_unique<Background>(words_of("run '" + path("robot.toml").string() +
                                                   "' --set sender.endpoint=" + address_ + " " +
                                                   robot_flags));
    std::ignore = server_->await("\"tick\":5,", "stdout");
  }

  static void expect_end(Background& program, int status, const std::string& words) {
    const Outcome outcome = program.wait();
    EXPECT_EQ(outcome.status, status);
    EXPECT_THAT(outcome.err, testing::HasSubstr(words));
  }

  std::unique_ptr<Background> server_;
  std::unique_ptr<Background> robot_;
  std::string address_;
};

TEST_F(Split, TwoProcessesAndAReplayGiveTheMapOfOneProcess) {
  cairn("simulate --output site --frames 60 --deployments 1");
  cairn("run record --input site/drive01 --output one");
  EXPECT_GE(objects_in("one").size(), 5U);
  cairn("run replay --input one/front_end.mcap --output replayed");
  expect_same_results("one", "replayed");

  cairn("keys --output keys");
  start_server("--keys '" + path("keys/server.key").string() + "'");
  cairn("run robot --input site/drive01 --keys keys/client.key --server " + address_);
  EXPECT_EQ(server_->wait().status, 0);
  expect_same_results("one", "split");
}

TEST_F(Split, ALinkThatIsCutThreeTimesGivesTheSameMap) {
  cairn("simulate --output site --frames 60 --deployments 1");
  cairn("run offline --input site/drive01 --output one");
  start_server();
  const CuttingProxy proxy(address_, {30'000, 100'000, 70'000});
  cairn("run robot --input site/drive01 --output robot --server " + proxy.port());
  EXPECT_EQ(server_->wait().status, 0);
  EXPECT_THAT(folder_.read("robot/profile.json"), testing::ContainsRegex("\"resumptions\": ?3"));
  expect_same_results("one", "split");
}

TEST_F(Split, ALiveRobotGetsItsPoseInTheServersMap) {
  cairn("simulate --output site --frames 110 --deployments 1");
  cairn("run offline --input site/drive01 --output one --start-pose '20 10 0'");
  start_server("--start-pose '20.4 10 0' --map '" + path("one/map.cairn").string() + "'");
  cairn("run robot --input site/drive01 --speed 6 --server " + address_);
  const std::vector<nlohmann::json> poses = json_lines(printed_, "placed");
  ASSERT_FALSE(poses.empty());
  EXPECT_EQ(poses.front().at("placed"), "no");
  EXPECT_EQ(poses.back().at("placed"), "confirmed");
  EXPECT_NEAR(poses.back().at("map_from_odom").at("x").get<double>(), 20, 0.3);
}

TEST_F(Split, BetweenThemTheyTakeEveryFlagOfOffline) {
  const std::string both = attempt("run robot --help").out + attempt("run server --help").out;
  std::istringstream words(attempt("run offline --help").out);
  for (std::string word; words >> word;) {
    if (word.starts_with("--")) {
      EXPECT_THAT(both, testing::HasSubstr(word));
    }
  }
}

TEST_F(Split, TheServerKeepsWhatAKilledRobotSent) {
  start_stream("--set source.resume_s=0.5");
  robot_->signal(SIGKILL);
  expect_end(*server_, 0, "was lost after");
  EXPECT_FALSE(folder_.read("split/trajectory.tum").empty());
}

TEST_F(Split, TheServerNoticesASilentRobot) {
  start_stream("--set source.timeout_s=1 --set source.resume_s=0.5 --set source.on_loss=fail");
  robot_->signal(SIGSTOP);
  expect_end(*server_, 1, "was lost after");
}

TEST_F(Split, TheRobotReportsAKilledServer) {
  start_stream("", "--set sender.resume_s=0.5");
  server_->signal(SIGKILL);
  expect_end(*robot_, 1, address_ + " was lost after");
}

TEST_F(Split, TheRobotNoticesASilentServer) {
  start_stream("", "--set sender.timeout_s=1 --set sender.resume_s=0.5");
  server_->signal(SIGSTOP);
  expect_end(*robot_, 1, address_ + " was lost after");
}

TEST_F(Split, AWaitingServerStopsOnCtrlCAndWritesNoMap) {
  start_server();
  server_->signal(SIGINT);
  expect_end(*server_, 1, "before a sender's first tick");
  EXPECT_FALSE(exists(path("split/map.cairn")));
}

TEST_F(Split, ALiveRunPublishesItsPoses) {
  cairn("simulate --output site --frames 60 --deployments 1");
  const Background live(words_of("run live --input '" + path("site/drive01").string() +
                                 "' --speed 0.1 --publish * --output out"));
  Socket subscriber(ZMQ_SUB);
  subscriber.set(ZMQ_SUBSCRIBE, "pose");
  subscriber.connect({live.await("publishing on ")});
  const Frames frames = subscriber.receive(std::chrono::seconds(60));
  ASSERT_EQ(frames.size(), 2U);
  const nlohmann::json pose = nlohmann::json::parse(frames[1]).at("message");
  EXPECT_EQ(pose.at("state"), "TRACKING");
  EXPECT_TRUE(pose.contains("map_from_body"));
}

TEST_F(Split, ASubscriberGetsJson) {
  folder_.write("publish.toml", R"(
    include = ["server.toml"]
    [nodes.publish]
    type = "zmq_publish"
    endpoint = "*"
    inputs.pose = "source.odometry")");
  const Background server(
      words_of("run '" + path("publish.toml").string() + "' --listen * --output out"));
  Socket subscriber(ZMQ_SUB);
  subscriber.set(ZMQ_SUBSCRIBE, "pose");
  subscriber.connect({server.await("publishing on ")});
  cairn("simulate --output site --frames 10 --deployments 1");
  cairn("run robot --input site/drive01 --server " + server.await("listening on "));
  const Frames frames = subscriber.receive(std::chrono::seconds(60));
  ASSERT_EQ(frames.size(), 2U);
  EXPECT_EQ(nlohmann::json::parse(frames[1]).at("message").at("state"), "TRACKING");
}

}  // namespace
}  // namespace cairn::test
