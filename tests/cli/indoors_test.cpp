#include "tests/cli/end_to_end.h"
#include "tests/cli/hand_held_recording.h"

namespace cairn::test {
namespace {

constexpr const char* kImuFlags =
    " --imu site/drive01/inertial.csv --imu-calibration site/drive01/camera_from_imu.txt";

class Indoors : public EndToEnd {
 protected:
  void blacken(int first, int end) const {
    for (int frame = first; frame < end; ++frame) {
      for (const int side : {0, 1})
        folder_.write(fmt::format("site/drive01/image_{}/{:06}.png", side, frame),
                      encode_png(make_grey_image(480, 270)));
    }
  }

  /// Returns what it said.
  [[nodiscard]] std::string run(const std::string& command) const {
    const Outcome outcome = attempt("run " + command + " --input site/drive01");
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.out + outcome.err;
  }

  [[nodiscard]] std::ptrdiff_t lines_in(const std::string& file) const {
    return std::ranges::count(folder_.read(file), '\n');
  }
};

TEST_F(Indoors, AnRgbdCameraThatLooksDownMapsLevelAndLocalises) {
  write_hand_held(folder_, 110);
  const std::string said = run("rgbd --depth-scale 1000 --output out");
  EXPECT_THAT(said,
              testing::HasSubstr("Levelled the map by the ground; the start was tilted by 14"));
  EXPECT_THAT(said, testing::Not(testing::HasSubstr("warning")));
  EXPECT_LT(worst_error_m(path("out/trajectory.tum")), 0.1);
  expect_accurate_objects("out", "site");
  EXPECT_THAT(run("localize --depth-scale 1000 --map out/map.cairn --output again"),
              testing::HasSubstr("The map bore out the start"));
  EXPECT_LT(worst_error_m(path("again/online.tum")), 0.3);
  cairn("inspect site/drive01 --depth-scale 1000");
  EXPECT_THAT(printed_, testing::HasSubstr("110 of 110 frames"));
}

TEST_F(Indoors, AnImuLevelsAndBridgesOnAnyNumberOfThreads) {
  write_hand_held(folder_, 80);
  blacken(50, 60);
  EXPECT_THAT(run(std::string("offline --output one --threads 1") + kImuFlags),
              testing::HasSubstr("Levelled the map by gravity"));
  EXPECT_EQ(lines_in("one/trajectory.tum"), 80);
  EXPECT_LT(worst_error_m(path("one/trajectory.tum")), 0.1);
  EXPECT_THAT(run(std::string("offline --output four --threads 4") + kImuFlags),
              testing::HasSubstr("80 of 80"));
  expect_same_results("one", "four");
}

TEST_F(Indoors, FeaturesCloseALoopWithoutBoxesOnAnyNumberOfThreads) {
  cairn("simulate --output site --frames 300 --deployments 1");
  std::filesystem::remove(path("site/drive01/detections.csv"));
  EXPECT_THAT(run("offline --output whole --threads 1"), testing::HasSubstr("300 of 300"));
  const auto drift_m = [&](const std::string& results) {
    const Pose estimate = read_trajectory(path(results + "/trajectory.tum")).back().pose;
    return (estimate.translation() -
            read_trajectory(path("site/drive01/groundtruth.tum")).back().pose.translation())
        .norm();
  };
  EXPECT_LT(drift_m("whole"), 0.04);

  blacken(60, 100);
  blacken(150, 200);
  const std::string said = run("offline --output one --threads 1");
  EXPECT_THAT(
      said, testing::HasSubstr("49 more frames were tracked, in a piece that could not be joined"));
  EXPECT_EQ(lines_in("one/trajectory.tum"), 60 + 99);
  EXPECT_EQ(lines_in("one/trajectory.unjoined.csv"), 1 + 49);
  EXPECT_LT(eval("trajectory one/trajectory.tum site/drive01").at("ate_m").get<double>(), 0.1);
  EXPECT_LT(drift_m("one"), 0.04);
  EXPECT_THAT(run("offline --output four --threads 4"), testing::HasSubstr("159 of 300"));
  expect_same_results("one", "four");

  cairn("simulate --output short --frames 5 --deployments 1");
  cairn("run offline --input short/drive01 --output one");
  EXPECT_FALSE(exists(path("one/trajectory.unjoined.csv")));
}

}  // namespace
}  // namespace cairn::test
