#include "core/geometry/camera.h"
#include "engine/runtime/node_harness.h"
#include "io/detections/box_geometry.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "schemas/detections.pb.h"
#include "schemas/images.pb.h"
#include "schemas/long_term_map.pb.h"
#include "tests/support/scratch_folder.h"

namespace cairn {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Calibration stereo_calibration() {
  return {.rectified = make_stereo_rig({.width = 100, .height = 80}, 0.1)};
}

/// A node that has been given a prior for "Car", with `rows` in the sequence's detections.csv.
NodeHarness ingest(const std::string& rows) {
  const ScratchFolder folder;
  const std::string header = "timestamp,camera,class,confidence,x_min,y_min,x_max,y_max\n";
  if (!rows.empty()) folder.write("detections.csv", header + rows);
  NodeHarness node(detection_ingest_node_type(), {{"input", folder.path()}});
  msg::SitePrior prior;
  prior.add_classes()->set_label("Car");
  node.put("prior", prior);
  return node;
}

std::vector<std::string> boxes_at(NodeHarness& node, std::int64_t t_ms, int index = 0) {
  msg::FrameInfo info;
  info.set_index(index);
  *info.mutable_calibration() = to_message(stereo_calibration());
  node.put("info", info);
  node.process(t_ms * 1'000'000);
  const auto detections = node.get<msg::Detections>("boxes");
  if (!detections) return {"nothing"};
  std::vector<std::string> boxes;
  for (const msg::Detection& box : detections->boxes()) {
    boxes.push_back((testing::Message()
                     << box.camera() << ' ' << box.label() << ' ' << box.x_min() << ' '
                     << box.y_min() << ' ' << box.x_max() << ' ' << box.y_max())
                        .GetString());
  }
  return boxes;
}

TEST(DetectionIngest, KeepsUsableBoxesAndAccountsForTheRest) {
  NodeHarness node = ingest(
      "1,0,CAR,0.2,-5,10,120,30\n1,0,car,0.1,1,1,9,9\n1,0,person,0.9,1,1,9,9\n"
      "1,0,car,0.9,200,1,209,9\n1,0,car,0.9,nan,1,9,9\n1,2,car,0.9,1,1,9,9\n5,0,car,0.9,1,1,9,9\n");
  EXPECT_THAT(boxes_at(node, 1000), ElementsAre("0 Car 0 10 99 30"));
  EXPECT_THAT(boxes_at(node, 1100), ElementsAre());
  node.finish();
  EXPECT_THAT(
      node.remarks().summary,
      ElementsAre("Boxes: 1 kept; ignored 1 at no frame's time, 1 of low confidence, 3 empty "
                  "or outside the images, 1 'person' (no prior)."));
  EXPECT_EQ(node.remarks().counters.at("boxes_without_prior"), 1);
  EXPECT_THAT(node.remarks().warnings, ElementsAre());
}

TEST(DetectionIngest, BoxesThatWereStampedOneByOneStayTogether) {
  NodeHarness node = ingest("1,0,car,1,1,1,9,9\n1.00002,0,car,1,2,2,9,9\n");
  EXPECT_THAT(boxes_at(node, 1000), ElementsAre("0 Car 1 1 9 9", "0 Car 2 2 9 9"));
}

TEST(DetectionIngest, StampsBetweenFramesGoToTheNearestOnlyIfMostAreSo) {
  for (const bool has_exact_ones : {false, true}) {
    std::string rows;
    for (int tenth = 0; tenth < 10; ++tenth) {
      rows += "0." + std::to_string(tenth) + "3,0,car,1,1,1,9,9\n";
      if (has_exact_ones && tenth < 9) rows += "0." + std::to_string(tenth) + ",0,car,1,2,2,9,9\n";
    }
    NodeHarness node = ingest(rows);
    for (std::int64_t t_ms = 0; t_ms < 900; t_ms += 100) boxes_at(node, t_ms);
    EXPECT_EQ(boxes_at(node, 900).size(), has_exact_ones ? 0U : 1U);
    node.finish();
    EXPECT_EQ(node.remarks().warnings.size(), has_exact_ones ? 0U : 1U);
  }
}

TEST(DetectionIngest, EachCameraGivesItsNearestTime) {
  NodeHarness node =
      ingest("0.994,0,car,1,1,1,9,9\n1.002,0,car,1,2,2,9,9\n0.996,1,car,1,3,3,9,9\n");
  EXPECT_THAT(boxes_at(node, 1000), ElementsAre("0 Car 2 2 9 9", "1 Car 3 3 9 9"));
}

TEST(DetectionIngest, WarnsOfAnotherClock) {
  NodeHarness node = ingest("1700000000,0,car,1,1,1,9,9\n");
  boxes_at(node, 0);
  boxes_at(node, 100);
  node.finish();
  EXPECT_THAT(node.remarks().warnings, ElementsAre(HasSubstr("frames 0.000000 to 0.100000 s")));
}

NodeHarness ingest_with(const Parameters& parameters) {
  NodeHarness node(detection_ingest_node_type(), parameters);
  msg::SitePrior prior;
  prior.add_classes()->set_label("Car");
  node.put("prior", prior);
  return node;
}

void show_image(NodeHarness& node, const std::string& origin) {
  msg::RecordedFrame frame;
  frame.add_images()->set_origin(origin);
  node.put("frames", frame);
}

TEST(DetectionIngest, AnOffsetJoinsTwoClocks) {
  const ScratchFolder folder;
  const auto file = folder.write(
      "d", "timestamp,camera,class,confidence,x_min,y_min,x_max,y_max\n1700000001,0,car,1,1,1,9,9");
  NodeHarness node = ingest_with({{"detections", file}, {"time_offset_s", -1.7e9}});
  EXPECT_THAT(boxes_at(node, 1000), ElementsAre("0 Car 1 1 9 9"));
}

TEST(DetectionIngest, ScalesNormalisedBoxes) {
  NodeHarness node = ingest("1,0,car,1,0.1,0.25,0.5,0.75\n");
  EXPECT_THAT(boxes_at(node, 1000), ElementsAre("0 Car 9.5 19.5 49.5 59.5"));
}

TEST(MovingBoxes, KeepsTheClassesThatMove) {
  const ScratchFolder folder;
  folder.write("detections.csv",
               "timestamp,camera,class,confidence,x_min,y_min,x_max,y_max\n1,0,Bus,1,10,20,50,"
               "60\n1,0,bench,1,11,20,50,60\n");
  NodeHarness node(moving_boxes_node_type(), {{"input", folder.path()}});
  EXPECT_THAT(boxes_at(node, 1000), ElementsAre("0 Bus 10 20 50 60"));
}

TEST(DetectionIngest, MatchesByNameAndOnlyWithoutOneByPosition) {
  const ScratchFolder folder;
  folder.write("000020.txt", "0 0.5 0.5 0.2 0.5\n");
  folder.write("000001.txt", "0 0.5 0.5 0.4 0.5\n");
  NodeHarness node =
      ingest_with({{"detections", folder.path()}, {"class_names", std::string("car")}});
  show_image(node, "left/20.png");
  EXPECT_THAT(boxes_at(node, 0, 0), ElementsAre("0 Car 39.5 19.5 59.5 59.5"));
  show_image(node, "left/21.png");
  EXPECT_THAT(boxes_at(node, 100, 1), ElementsAre());
  show_image(node, "a frame of drive.mp4");
  EXPECT_THAT(boxes_at(node, 100, 1), ElementsAre("0 Car 29.5 19.5 69.5 59.5"));
}

TEST(DetectionIngest, SaysWhyNumberedBoxesAreNotUsed) {
  const ScratchFolder folder;
  const auto file = folder.write("det.txt", "3,-1,1,1,8,8,0.9,-1,-1,-1\n");
  for (const auto& [offset, cause] : {std::pair(0, "set frame_offset"), {-2, "--class-names"}}) {
    NodeHarness node = ingest_with({{"detections", file}, {"frame_offset", std::int64_t{offset}}});
    boxes_at(node, 0, 0);
    node.finish();
    EXPECT_THAT(node.remarks().warnings, ElementsAre(HasSubstr(cause)));
  }
}

TEST(DetectionIngest, ADetectorReplacesTheRecordingsFile) {
  const ScratchFolder folder;
  folder.write("detections.csv", "unreadable");
  NodeHarness node =
      ingest_with({{"input", folder.path()}, {"detector", folder.path() / "m.onnx"}});
  msg::Detections found;
  for (const char* label : {"car", "kite"}) {
    msg::Detection& box = *found.add_boxes();
    box.set_label(label);
    box.set_confidence(1);
    box.set_x_max(5);
    box.set_y_max(6);
  }
  node.put("detected", found);
  EXPECT_THAT(boxes_at(node, 0), ElementsAre("0 Car 0 0 5 6"));
  EXPECT_THAT(boxes_at(node, 100), ElementsAre("nothing"));
}

TEST(DetectionIngest, WithoutAFileItSaysSo) {
  NodeHarness node = ingest("");
  EXPECT_THAT(boxes_at(node, 0), ElementsAre("nothing"));
  node.finish();
  EXPECT_THAT(node.remarks().summary, ElementsAre(HasSubstr("plain visual SLAM")));
}

TEST(BoxGeometry, CarriesABoxIntoTheRectifiedImage) {
  Calibration calibration = stereo_calibration();
  calibration.lenses = {{.camera = {.width = 300, .height = 200, .fx = 2, .fy = 2, .cx = 10}}};
  const Eigen::AlignedBox2d recorded(Eigen::Vector2d(30, 20), Eigen::Vector2d(250, 60));
  const Eigen::AlignedBox2d expected(Eigen::Vector2d(10, 10), Eigen::Vector2d(99, 30));
  EXPECT_TRUE(
      rectified_box({.pixels = recorded}, calibration).value_or(recorded).isApprox(expected, 1e-6));
}

}  // namespace
}  // namespace cairn
