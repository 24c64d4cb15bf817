#include "io/text/pose_text.h"
#include "io/text/trajectory_file.h"
#include "tests/support/scratch_folder.h"

namespace cairn {
namespace {

TEST(TrajectoryFile, KeepsTimesAndPoses) {
  const ScratchFolder folder;
  const StampedPose pose{1403636579763555584, parse_pose("1 2 3 0 0.6 0 0.8", "the start pose")};
  EXPECT_EQ(format_tum_line(pose),
            "1403636579.763555584 1.000000 2.000000 3.000000 "
            "0.000000000 0.600000000 0.000000000 0.800000000\n");
  write_trajectory(folder.path() / "t.tum", {pose});
  const Trajectory read = read_trajectory(folder.path() / "t.tum");
  EXPECT_EQ(read.at(0).t_ns, pose.t_ns);
  EXPECT_TRUE(read.at(0).pose.isApprox(pose.pose, 1e-8));
}

TEST(TrajectoryFile, NamesTheBadLine) {
  const ScratchFolder folder;
  for (const std::string line :
       {"2 0 0 0 0 0 1", "2 0 0 nan 0 0 0 1", "2 0 0 0 0 0 0 0", "1 0 0 0 0 0 0 1"}) {
    EXPECT_THAT([&] { read_trajectory(folder.write("t", "1 0 0 0 0 0 0 1\n" + line)); },
                refuses_with("t:2:"));
  }
  EXPECT_THAT([&] { read_trajectory(folder.write("t", "# t x y\n")); }, refuses_with("no poses"));
}

TEST(PoseText, StartPoseHasThreeForms) {
  const Eigen::Vector3d ahead(1, 0, 0);
  EXPECT_TRUE((parse_pose("1 2 1.5707963", "the start pose") * ahead)
                  .isApprox(Eigen::Vector3d(1, 3, 0), 1e-6));
  EXPECT_EQ(parse_pose("1, 2, 3, 0", "the start pose") * ahead, Eigen::Vector3d(2, 2, 3));
  EXPECT_EQ(parse_pose("1 2 3 0 0 1 0", "the start pose") * ahead, Eigen::Vector3d(0, 2, 3));
  EXPECT_THAT([] { parse_pose("1 2", "the start pose"); }, refuses_with("x y yaw"));
  EXPECT_THAT([] { parse_pose("1 2 90", "the start pose"); }, refuses_with("radians"));
}

TEST(PoseText, PositivePitchLooksDown) {
  const Eigen::Vector3d on_axis = parse_mounting("0 0 1 0 0.5 0") * Eigen::Vector3d(0, 0, 1);
  EXPECT_TRUE(on_axis.isApprox(Eigen::Vector3d(std::cos(0.5), 0, 1 - std::sin(0.5))));
  EXPECT_TRUE(parse_mounting("").isApprox(level_body_from_camera()));
  EXPECT_THAT([] { parse_mounting("0 0 1"); }, refuses_with("roll pitch yaw"));
}

}  // namespace
}  // namespace cairn
