#include "io/text/trajectory_file.h"
#include "tests/cli/end_to_end.h"

namespace cairn::test {
namespace {

using testing::HasSubstr;

class Inspect : public EndToEnd {};

TEST_F(Inspect, TakesTheFlagsOfRunAndPassesOnlyWhatRunReads) {
  cairn("simulate --output site --frames 12 --deployments 1");
  folder_.write("bad", "nonsense");
  for (const std::string flags :
       {"", "--start-pose '1 2 0' --threads 1", "--images raw",
        "--set detections.time_offset_s=0.001", "--map bad", "--classes bad", "--detector bad",
        "--start-pose here", "--mask bad", "--images sharp", "--set tracker.nothing=1",
        "--swap-sides"}) {
    const std::string words = " --input site/drive01 --output out " + flags;
    std::filesystem::remove_all(path("out"));
    const int inspected = attempt("inspect" + words).status;
    EXPECT_FALSE(exists(path("out")));
    EXPECT_EQ(inspected, attempt("run offline" + words).status) << flags;
  }
  expect_refusal("inspect site/drive01 --mono --baseline 1",
                 "`cairn run mono` takes no --baseline");
}

TEST_F(Inspect, ACodePageServesInAPipelinesCommentAndInAClassName) {
  cairn("simulate --output site --frames 2 --deployments 1");
  folder_.write("mine.toml", "include = ['offline.toml']  # caf\xE9 \"\xC6\xFB\n");
  folder_.write("classes.toml", "['汽车']\n");
  folder_.write(
      "boxes.csv",
      "frame,camera,class,confidence,x_min,y_min,x_max,y_max\n0,0,\xC6\xFB\xB3\xB5,1,9,9,50,50\n");
  const Outcome outcome = attempt(
      "run mine.toml --input site/drive01 --output out --classes classes.toml --detections "
      "boxes.csv");
  EXPECT_THAT(outcome.out, HasSubstr("Boxes: 1 kept"));
  EXPECT_THAT(outcome.err, HasSubstr("boxes.csv:2: this is not UTF-8"));
}

TEST_F(Inspect, KalibrsTimeShiftBringsBoxesToTheOdometrysClock) {
  cairn("simulate --output site --frames 80 --deployments 1");
  Trajectory poses = read_trajectory(path("site/drive01/groundtruth.tum"));
  for (StampedPose& stamped : poses) stamped.t_ns += 3'070'000'000;
  write_trajectory(path("odometry.tum"), poses);
  folder_.write("chain.yaml",
                "cam0:\n  intrinsics: [268.8, 268.8, 239.5, 134.5]\n  distortion_model: none\n  "
                "resolution: [480, 270]\n  timeshift_cam_imu: 3.07\n");
  const std::string flags =
      " --odometry odometry.tum --calibration chain.yaml --detections site/drive01/detections.csv";
  cairn("inspect" + flags);
  EXPECT_THAT(printed_, HasSubstr("time shift of 3.070000 s"));
  cairn("run objects --output out" + flags);
  expect_accurate_objects("out", "site");
}

}  // namespace
}  // namespace cairn::test
