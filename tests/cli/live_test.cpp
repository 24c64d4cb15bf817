#include <csignal>
#include <thread>

#include "io/images/image_codec.h"
#include "tests/cli/end_to_end.h"
#include "tests/cli/video_server.h"

namespace cairn::test {
namespace {

/// Live runs of a simulated drive. Their pipeline has room for every frame, so that a slow machine
/// drops none.
class LiveRun : public EndToEnd {
 protected:
  void simulate(int frames, int deployments = 1) {
    frames_ = frames;
    cairn("simulate --output site --frames " + std::to_string(frames) + " --deployments " +
          std::to_string(deployments));
    folder_.write("roomy.toml", "include = ['live.toml']\nticks_in_flight = 100\n");
  }

  static std::string image_file(int camera, int frame) {
    return "site/drive01/image_" + std::to_string(camera) + "/" +
           std::to_string(1'000'000 + frame).substr(1) + ".png";
  }

  /// An uncompressed video with the images of `cameras` side by side.
  [[nodiscard]] std::string video(const std::vector<int>& cameras, int rate_hz = 10) const {
    std::string bytes = "YUV4MPEG2 W" + std::to_string(kWidth * cameras.size()) + " H" +
                        std::to_string(kHeight) + " F" + std::to_string(rate_hz) +
                        ":1 Ip A1:1 Cmono\n";
    for (int frame = 0; frame < frames_; ++frame) {
      std::vector<std::string> images(cameras.size());
      std::ranges::transform(cameras, images.begin(), [&](int camera) {
        return decode_image(folder_.read(image_file(camera, frame))).pixels;
      });
      bytes += "FRAME\n";
      for (int row = 0; row < kHeight; ++row) {
        for (const std::string& image : images) bytes.append(image, row * kWidth, kWidth);
      }
    }
    return bytes;
  }

  /// Every line of the standard output must be JSON.
  [[nodiscard]] std::vector<nlohmann::json> poses() const {
    std::vector<nlohmann::json> poses;
    std::istringstream lines(folder_.read("stdout"));
    for (std::string line; std::getline(lines, line);) poses.push_back(nlohmann::json::parse(line));
    EXPECT_TRUE(poses.back().contains("summary"));
    poses.pop_back();
    return poses;
  }

  [[nodiscard]] nlohmann::json source_counters() const {
    return nlohmann::json::parse(folder_.read("out/profile.json"))["nodes"][0]["counters"];
  }

  static void poll(const std::function<bool()>& condition) {
    while (!condition()) std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }

  static constexpr int kWidth = 480;
  static constexpr int kHeight = 270;
  int frames_ = 0;
};

TEST_F(LiveRun, GivesAPoseForEveryFrameAndAnAccurateMap) {
  simulate(60);
  cairn("run roomy.toml --input site/drive01 --output out --speed 10 --trace trace.json");
  ASSERT_EQ(poses().size(), 60);
  for (const auto& pose : poses()) EXPECT_EQ(pose["state"], "tracking");
  EXPECT_LE(eval("trajectory out/online.tum site/drive01").at("ate_m").get<double>(), 0.1);
  expect_accurate_objects("out", "site");

  const auto trace = nlohmann::json::parse(folder_.read("trace.json"));
  const auto is_tracking = [](const nlohmann::json& event) {
    return event.at("name") == "tracker" && event.at("cat") == "process";
  };
  EXPECT_EQ(std::count_if(trace.begin(), trace.end(), is_tracking), 60);
  cairn("profile out");
  EXPECT_THAT(printed_, testing::HasSubstr("source > decode > tracker > online"));
  cairn("profile out out/profile.json");
  EXPECT_THAT(printed_, testing::HasSubstr("Ticks: 60 -> 60"));
  expect_refusal("profile trace.json", "trace.json is not a profile");
}

TEST_F(LiveRun, OverloadAndBadTimesAreCounted) {
  simulate(8);
  cairn("run live --input site/drive01 --output out --speed 100000");
  EXPECT_EQ(poses().size() + source_counters().value("drops", 0), 8);

  folder_.write("site/drive01/times.txt", "0\n0.1\n0.1\n0.05\n0.4\n9000\n0.6\n0.7\n");
  cairn("run roomy.toml --input site/drive01 --output out --speed 10");
  EXPECT_EQ(source_counters()["drops_bad_time"], 3);
  EXPECT_EQ(poses().back()["t"], 0.7);
}

TEST_F(LiveRun, AClockThatGoesBackForGoodIsNamed) {
  simulate(14);
  std::string times = "100\n100.1\n";
  for (int frame = 2; frame < 14; ++frame) times += std::to_string(0.1 * frame) + "\n";
  folder_.write("site/drive01/times.txt", times);
  EXPECT_THAT(attempt("run live --input site/drive01 --output out --speed 10").err,
              testing::HasSubstr("has stopped or gone back, and is 99 s behind"));
}

TEST_F(LiveRun, RecoversFromACoveredLensAndAGapAndKeepsTheMap) {
  simulate(70);
  for (const int camera : {0, 1}) {
    for (int frame = 30; frame < 36; ++frame) {
      folder_.write(image_file(camera, frame), encode_png(make_grey_image(kWidth, kHeight)));
    }
    for (int frame = 45; frame < 55; ++frame) remove(path(image_file(camera, frame)));
  }
  cairn("run roomy.toml --input site/drive01 --output out --speed 10");
  const auto stream = poses();
  ASSERT_EQ(stream.size(), 60);
  for (int i = 30; i < 36; ++i) EXPECT_EQ(stream[i]["state"], "lost") << i;
  for (const int i : {29, 38, 47, 59}) EXPECT_EQ(stream[i]["state"], "tracking") << i;
  EXPECT_LE(eval("trajectory out/trajectory.tum site/drive01").at("ate_m").get<double>(), 0.3);
  expect_accurate_objects("out", "site");
}

TEST_F(LiveRun, AReaderThatHasStoppedDoesNotHoldUpTheResults) {
  simulate(20, 1);
  // The zeros fill the pipe, which is read only once the run has written its trajectory.
  const std::string script = R"(
      (head -c 65536 /dev/zero; "$0" run roomy.toml --input site/drive01 --output out --speed 10) |
      (timeout 60 sh -c 'until [ -e out/trajectory.tum ]; do sleep 0.1; done' && cat >/dev/null))";
  const Outcome outcome = run_program(folder_, {"/bin/sh", "-c", script, CAIRN_PROGRAM});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, testing::HasSubstr("standard output is not being read"));
}

TEST_F(LiveRun, KillLeavesACheckpointThatHoldsThePreviousMap) {
  simulate(60, 2);
  cairn("run offline --input site/drive01 --output out");
  const std::string previous = folder_.read("out/map.cairn");
  const auto before = objects_in("out");
  // The last frame is decades away, so the run cannot end by itself.
  std::string times = folder_.read("site/drive02/times.txt");
  folder_.write("site/drive02/times.txt",
                times.erase(times.rfind('\n', times.size() - 2)) + "\n4000000000\n");

  const pid_t process =
      start_cairn(folder_, words_of("run roomy.toml --input site/drive02 --output out --map "
                                    "out/map.cairn --speed 10 --checkpoint 5"));
  poll([&] { return folder_.read("out/map.cairn") != previous; });
  kill(process, SIGKILL);
  EXPECT_EQ(wait_for_program(folder_, process).status, -1);

  std::map<int, int> seen;
  for (const auto& object : objects_in("out"))
    seen[object.at("id")] = object.at("deployments_seen");
  for (const auto& object : before) EXPECT_TRUE(seen.contains(object.at("id")));
  EXPECT_THAT(seen, testing::Contains(testing::Pair(testing::_, 2)));
  EXPECT_FALSE(folder_.read("out/online.tum").empty());
}

TEST_F(LiveRun, AVideoRunsOfflineAsItsImagesDo) {
  simulate(8);
  folder_.write("site/drive01/both.y4m", video({0, 1}, 5));
  cairn("run offline --input site/drive01 --output images");
  const std::string run = "run offline --input site/drive01/both.y4m --output video";
  cairn(run + " --detections site/drive01/detections.csv");
  EXPECT_EQ(folder_.read("video/trajectory.tum"), folder_.read("images/trajectory.tum"));
  expect_refusal(run + " --rate 5", "a video has its own times");
}

TEST_F(LiveRun, MonoTakesAVideoOfOneCameraOrOfTwo) {
  simulate(8);
  cairn("run mono --input site/drive01 --output images");
  for (const std::vector<int>& cameras : {std::vector{0}, std::vector{0, 1}}) {
    folder_.write("site/drive01/film.y4m", video(cameras, 5));
    cairn(
        "run mono --input site/drive01/film.y4m --output video --detections "
        "site/drive01/detections.csv");
    expect_same_results("video", "images");
  }
}

TEST_F(LiveRun, AVideoThatBreaksOffIsReported) {
  simulate(8);
  std::string film = video({0, 1});
  film.replace(film.find("FRAME", film.size() / 3), 5, "BROKE");
  folder_.write("site/drive01/film.y4m", film);
  EXPECT_THAT(attempt("run offline --input site/drive01/film.y4m --output out").err,
              testing::HasSubstr("ends after 3 of its 8 frames"));
}

TEST_F(LiveRun, VideosGiveTheSamePosesAsTheirImages) {
  simulate(8);
  folder_.write("both.y4m", video({0, 1}));
  folder_.write("left.y4m", video({0}));
  folder_.write("right.y4m", video({1}));
  const std::string run = "run roomy.toml --output out --speed 10 --input ";
  cairn(run + "site/drive01");
  const double distance_m = poses().back()["x"];
  const std::string calibration = " --calibration site/drive01/calib.txt";
  for (const char* input : {"both.y4m", "left.y4m --right right.y4m"}) {
    cairn((run + input).append(calibration));
    ASSERT_EQ(poses().size(), 8);
    EXPECT_EQ(poses().back()["t"], 0.7);
    EXPECT_NEAR(poses().back()["x"].get<double>(), distance_m, 0.02);
  }
  expect_refusal(run + "both.y4m", "--calibration");
  expect_refusal(run + "left.y4m" + calibration, "side by side");
  folder_.write("empty.mp4", "");
  expect_refusal(run + "empty.mp4" + calibration, "no frame comes from empty.mp4");
}

TEST_F(LiveRun, StreamThatGoesAwayIsRetried) {
  simulate(5);
  const VideoServer server;
  const pid_t process = start_cairn(
      folder_, words_of("run roomy.toml --output out --calibration site/drive01/calib.txt --set "
                        "source.retry_s=0.2 --input " +
                        server.url()));
  server.serve(video({0, 1}));
  server.serve(video({0, 1}));
  poll([&] { return std::ranges::count(folder_.read("stdout"), '\n') == 10; });
  kill(process, SIGINT);
  EXPECT_EQ(wait_for_program(folder_, process).status, 0);
  EXPECT_EQ(source_counters()["reconnections"], 1);
}

}  // namespace
}  // namespace cairn::test
