#include "core/geometry/pose_covariance.h"
#include "engine/runtime/node_harness.h"
#include "io/text/pose_text.h"
#include "io/text/text_file.h"
#include "io/text/trajectory_file.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/messages/map_file.h"
#include "nodes/node_types.h"
#include "schemas/estimate.pb.h"
#include "schemas/features.pb.h"
#include "schemas/live_pose.pb.h"
#include "tests/support/scratch_folder.h"

namespace cairn {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// A frame `x_m` along the odom frame's x axis, where keyframe k lies at k metres.
void drive_to(NodeHarness& node, double x_m, msg::Odometry::State state = msg::Odometry::TRACKING) {
  msg::Odometry odometry;
  odometry.set_state(state);
  odometry.mutable_odom_from_body()->set_x(x_m);
  odometry.set_keyframe(static_cast<std::uint32_t>(x_m));
  odometry.mutable_keyframe_from_body()->set_x(x_m - odometry.keyframe());
  node.put("odometry", odometry);
  node.process(static_cast<std::int64_t>(x_m * 1e9));
}

msg::Pose facing_y_from(const std::string& x_and_y) {
  return to_message(parse_pose(x_and_y + " 1.57079632679", "the start pose"));
}

std::vector<std::pair<double, double>> places_in(const std::filesystem::path& path) {
  std::vector<std::pair<double, double>> places;
  for (const StampedPose& stamped : read_trajectory(path)) {
    places.emplace_back(stamped.pose.translation().x(), stamped.pose.translation().y());
  }
  return places;
}

TEST(PoseOutput, WritesNoPoseBetweenALossAndItsEnd) {
  const ScratchFolder folder;
  NodeHarness node(pose_output_node_type(), {{"path", folder.path() / "online.tum"}});
  node.put("prior", msg::SitePrior());
  drive_to(node, 1);
  drive_to(node, 2, msg::Odometry::LOST);
  drive_to(node, 3);
  msg::Estimate estimate;
  estimate.set_keyframe(1000);
  estimate.set_placed(msg::confirmed);
  node.put("estimate", estimate);
  drive_to(node, 4);
  EXPECT_THAT(places_in(folder.path() / "online.tum"),
              ElementsAre(std::pair(1, 0), std::pair(4, 0)));
}

TEST(PoseOutput, StreamsOdometryWithTheLatestCorrection) {
  const ScratchFolder folder;
  const auto path = folder.path() / "new/online.tum";
  NodeHarness node(pose_output_node_type(), {{"path", path}});
  msg::SitePrior prior;
  *prior.mutable_map_from_start() = facing_y_from("10 0");
  node.put("prior", prior);
  drive_to(node, 1);
  msg::Estimate estimate;
  *estimate.mutable_map_from_odom() = facing_y_from("20 0");
  node.put("estimate", estimate);
  drive_to(node, 2, msg::Odometry::LOST);
  drive_to(node, 3);
  EXPECT_THAT(places_in(path), ElementsAre(std::pair(10, 1), std::pair(20, 3)));
}

TEST(PoseOutput, ALossUnplacesThePoseUntilAnEstimateFromAfterIt) {
  const ScratchFolder folder;
  NodeHarness node(pose_output_node_type(), {{"path", folder.path() / "online.tum"}});
  const auto pose_at = [&](double x_m, msg::Odometry::State state = msg::Odometry::TRACKING) {
    drive_to(node, x_m, state);
    return node.get<msg::LivePose>("pose").value_or(msg::LivePose());
  };
  const auto confirm = [&](std::uint32_t keyframe) {
    msg::Estimate estimate;
    estimate.set_keyframe(keyframe);
    estimate.set_placed(msg::confirmed);
    estimate.mutable_odom_from_body()->set_x(keyframe);
    *estimate.mutable_map_from_odom() = facing_y_from("0 0");
    write_covariance(Eigen::Vector<double, 6>(0, 0, 0.01, 0.04, 0, 0).asDiagonal(),
                     *estimate.mutable_covariance());
    node.put("estimate", estimate);
  };
  confirm(0);
  const msg::LivePose ahead = pose_at(3);
  EXPECT_NEAR(ahead.covariance(0), 0.09, 1e-6) << "the heading's lever, along the map's x";
  EXPECT_NEAR(ahead.covariance(7), 0.04, 1e-6);
  EXPECT_NEAR(ahead.covariance(35), 0.01, 1e-6);
  EXPECT_EQ(pose_at(3.2, msg::Odometry::LOST).placed(), msg::no);
  EXPECT_EQ(pose_at(3.4).placed(), msg::confirmed) << "the same keyframe was found again";

  pose_at(4, msg::Odometry::LOST);
  confirm(3);
  const msg::LivePose afresh = pose_at(4.5);
  EXPECT_EQ(afresh.placed(), msg::no);
  EXPECT_GT(afresh.covariance(7), 4);
  confirm(4);
  EXPECT_EQ(pose_at(5).placed(), msg::confirmed);
}

TEST(PoseOutput, WeakTrackingShowsInTheStateAndWidensTheCovariance) {
  const ScratchFolder folder;
  NodeHarness node(pose_output_node_type(), {{"path", folder.path() / "online.tum"}});
  const auto pose = [&] { return node.get<msg::LivePose>("pose").value_or(msg::LivePose()); };
  node.put("prior", msg::SitePrior());
  drive_to(node, 0);
  msg::Odometry weak;
  weak.set_state(msg::Odometry::TRACKING);
  weak.set_keyframe(1);
  weak.set_is_weak(true);
  write_covariance(Eigen::Vector<double, 6>(0, 0, 0, 4, 0, 0).asDiagonal(),
                   *weak.mutable_motion_covariance());
  node.put("odometry", weak);
  node.process(1'000'000'000);
  EXPECT_EQ(pose().state(), msg::LivePose::WEAK);
  EXPECT_NEAR(pose().covariance(0), 4, 0.1);
  drive_to(node, 2);
  EXPECT_EQ(pose().state(), msg::LivePose::TRACKING);
  EXPECT_NEAR(pose().covariance(0), 4, 0.1) << "no estimate has reached the weak keyframe";
  EXPECT_EQ(places_in(folder.path() / "online.tum").size(), 3U);
}

TEST(TrajectoryWriter, HangsEachTrackedFrameOnItsKeyframe) {
  const ScratchFolder folder;
  const auto path = folder.path() / "trajectory.tum";
  NodeHarness node(trajectory_writer_node_type(), {{"path", path}});
  drive_to(node, 0.5);
  drive_to(node, 0.75, msg::Odometry::LOST);
  drive_to(node, 1.5);
  drive_to(node, 2.5);
  msg::KeyframePoses poses;
  *poses.add_map_from_body() = facing_y_from("5 0");
  *poses.add_map_from_body() = facing_y_from("5 3");
  node.put("keyframe_poses", poses);
  node.finish();
  EXPECT_THAT(places_in(path),
              ElementsAre(std::pair(5, 0.5), std::pair(5, 3.5), std::pair(5, 4.5)));
  EXPECT_THAT(node.remarks().summary, ElementsAre(HasSubstr("3 of 4 frames tracked over 4.0 m")));
  EXPECT_THAT(node.remarks().warnings, ElementsAre(HasSubstr("from keyframe 2 on")));
}

TEST(MapWriter, WritesBothFilesAndCountsWhatChanged) {
  msg::LongTermMap map = read_map(CAIRN_SOURCE_DIR "/tests/compatibility/release-0.1/map.cairn");
  for (const int last_deployment : {3, 3, 1}) {
    msg::MapObject& object = *map.add_objects();
    object = map.objects(0);
    object.set_id(7 + map.objects_size());
    object.set_deployments_seen(1);
    object.set_last_deployment(last_deployment);
  }
  const ScratchFolder folder;
  const auto map_path = folder.path() / "map.cairn";
  const auto objects_path = folder.path() / "objects.csv";
  NodeHarness node(map_writer_node_type(),
                   {{"map_path", map_path}, {"objects_path", objects_path}});
  node.put("map", map);
  node.finish();
  EXPECT_EQ(read_map(map_path).SerializeAsString(), map.SerializeAsString());
  EXPECT_THAT(
      read_text(objects_path),
      testing::StartsWith("id,class,x,y,z,yaw,dx,dy,dz,pitch,roll,sigma_x,sigma_y,sigma_z,"
                          "deployments_seen,last_deployment,observations,existence\n"
                          "7,bench,1.5000,-2.0000,0.5000,0.2500,1.0000,1.0000,1.0000,0.0000,0.0000,"
                          "0.5000,1.0000,2.0000,2,3,41,1.000\n"));
  EXPECT_THAT(node.remarks().summary,
              ElementsAre(HasSubstr("4 objects (1 found again, 2 new, 1 not seen)")));
}

TEST(MapWriter, KeepsTheMapThatItReplaces) {
  const ScratchFolder folder;
  const std::string before =
      read_bytes(CAIRN_SOURCE_DIR "/tests/compatibility/release-0.1/map.cairn");
  const auto path = folder.write("map.cairn", before);
  NodeHarness node(map_writer_node_type(), {{"map_path", path},
                                            {"objects_path", folder.path() / "objects.csv"},
                                            {"input_map", folder.path() / "./map.cairn"}});
  msg::LongTermMap map;
  map.set_deployments(4);
  node.put("map", map);
  node.process(0);
  node.put("map", map);
  node.finish();
  EXPECT_EQ(read_map(path).deployments(), 4U);
  EXPECT_EQ(read_bytes(folder.path() / "map.after-3.cairn"), before);
  EXPECT_FALSE(exists(folder.path() / "map.after-4.cairn"));
}

TEST(PoseOutput, SaysThatTheDiskIsFull) {
  const ScratchFolder folder;
  create_symlink("/dev/full", folder.path() / "online.tum");
  NodeHarness node(pose_output_node_type(), {{"path", folder.path() / "online.tum"}});
  node.put("prior", msg::SitePrior());
  EXPECT_THAT([&] { drive_to(node, 1); },
              testing::ThrowsMessage<std::system_error>(HasSubstr("online.tum: No space left")));
}

TEST(Writers, RefuseAnUnwritablePlaceBeforeTheRun) {
  const ScratchFolder folder;
  const auto blocked = folder.write("file", "") / "out";
  const Parameters path{{"path", blocked}};
  const Parameters paths{{"map_path", blocked}, {"objects_path", blocked}};
  EXPECT_THROW(NodeHarness(pose_output_node_type(), path), InputError);
  EXPECT_THROW(NodeHarness(trajectory_writer_node_type(), path), InputError);
  EXPECT_THROW(NodeHarness(map_writer_node_type(), paths), InputError);
}

}  // namespace
}  // namespace cairn
