#include "engine/runtime/node_harness.h"
#include "io/text/pose_text.h"
#include "nodes/messages/camera_name_messages.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "nodes/sources/odometry_recording.h"
#include "nodes/sources/recordings/ros_image.h"
#include "schemas/detections.pb.h"
#include "schemas/long_term_map.pb.h"
#include "tests/io/drivers/driver_files.h"

namespace cairn::drivers {
namespace {

using testing::Contains;
using testing::HasSubstr;

class DriverBags : public testing::Test {
 protected:
  std::filesystem::path bag(const std::vector<DriverCamera>& cameras,
                            const std::vector<bags::Written>& more = {}) {
    std::vector<bags::Written> messages = messages_of(cameras);
    messages.insert(messages.end(), more.begin(), more.end());
    return folder_.write(std::to_string(++bags_) + ".mcap", bags::bag_bytes("mcap", messages));
  }

  static double baseline_m(const RecordingRequest& request) {
    const Rig rig = open_recording(request)->calibration().rectified;
    return (rig.at(0).body_from_camera.inverse() * rig.at(1).body_from_camera)(0, 3);
  }

  static bool is_taken_as_raw(const RecordingRequest& request) {
    return !open_recording(request)->calibration().lenses.empty();
  }

  /// The first frame's, as the pipeline gives them to the front end.
  static msg::Detections first_boxes(const RecordingRequest& request) {
    const auto recording = open_recording(request);
    msg::FrameInfo info;
    *info.mutable_calibration() = to_message(recording->calibration());
    write_camera_names(recording->camera_names(), info);
    msg::SitePrior prior;
    prior.add_classes()->set_label("bench");
    NodeHarness node(detection_ingest_node_type(), {{"input", request.input}});
    node.put("prior", prior);
    node.put("info", info);
    node.put("frames", msg::RecordedFrame());
    node.process(kFirstNs);
    return node.get<msg::Detections>("boxes").value_or(msg::Detections());
  }

  ScratchFolder folder_;
  int bags_ = 0;
};

TEST_F(DriverBags, RowsTellRawFromRectifiedWhateverTheNamesSay) {
  for (const bool is_raw : {false, true}) {
    for (const char* name : {"/image_raw", "/image_rect"}) {
      std::vector<DriverCamera> cameras = usual_pair();
      cameras[0].image_name = cameras[1].image_name = name;
      cameras[1].is_pitched = true;
      cameras[1].image = wall(1, is_raw ? kRawRows : 0);
      const auto path = bag(cameras);
      EXPECT_EQ(is_taken_as_raw({path}), is_raw) << name;
      EXPECT_THAT(open_recording({path})->take_notes().decisions,
                  Contains(HasSubstr("their rows show")));
      EXPECT_EQ(is_taken_as_raw({.input = path, .fixes = {.images = is_raw ? "rectified" : "raw"}}),
                !is_raw);
    }
  }
}

TEST_F(DriverBags, OneCameraAsksItsPairAndElseItsName) {
  std::vector<DriverCamera> cameras = usual_pair();
  cameras[0].is_pitched = true;
  EXPECT_FALSE(is_taken_as_raw({.input = bag(cameras), .left_only = true}));
  cameras.pop_back();
  EXPECT_TRUE(is_taken_as_raw({.input = bag(cameras), .left_only = true}));
  cameras[0].image_name = "/not_rectified";
  EXPECT_TRUE(is_taken_as_raw({.input = bag(cameras), .left_only = true}));
  cameras[0].image_name = "/image_rect_color";
  EXPECT_FALSE(is_taken_as_raw({.input = bag(cameras), .left_only = true}));
}

TEST_F(DriverBags, TheBaselineMayHaveEitherSignInEitherCamera) {
  for (const int carrier : {0, 1}) {
    for (const double sign : {-1, 1}) {
      std::vector<DriverCamera> cameras = usual_pair();
      cameras[1].tx = 0;
      cameras[carrier].tx = sign * kFocalPx * kBaselineM;
      const auto path = bag(cameras);
      EXPECT_NEAR(baseline_m({path}), kBaselineM, 1e-9);
      EXPECT_EQ(open_recording({path})->camera_names().at(0).frame, "left_optical");
      EXPECT_NEAR(baseline_m({.input = path, .fixes = {.baseline_m = 0.2}}), 0.2, 1e-9);
    }
  }
}

TEST_F(DriverBags, FramesGiveABaselineThatTheCameraInfoLacksOrSpoils) {
  const bags::Written optical =
      static_frame("left_optical", "right_optical", Pose(Eigen::Translation3d(kBaselineM, 0, 0)));
  std::vector<DriverCamera> cameras = usual_pair();
  for (const double tx : {0.0, -kBaselineM, -1000 * kFocalPx * kBaselineM}) {
    cameras[1].tx = tx;
    EXPECT_NEAR(baseline_m({bag(cameras, {optical})}), kBaselineM, 1e-9) << tx;
    EXPECT_NEAR(baseline_m({.input = bag(cameras), .fixes = {.baseline_m = 0.2}}), 0.2, 1e-9) << tx;
    EXPECT_THAT([&] { open_recording({bag(cameras)}); }, refuses_with("--baseline")) << tx;
  }
  cameras[0].frame = "left";
  cameras[1] = {"/right", "right", wall(1)};
  EXPECT_NEAR(
      baseline_m({bag(cameras, {static_frame("left", "right",
                                             Pose(Eigen::Translation3d(0, -kBaselineM, 0)))})}),
      kBaselineM, 1e-9);
}

TEST_F(DriverBags, AFirstCameraThatLiesToTheRightIsPutSecond) {
  const auto path = bag({{"/cam0", "a", wall(1)}, {"/cam1", "b", wall(0), kFocalPx * kBaselineM}});
  for (const bool swap_sides : {false, true}) {
    const auto recording = open_recording({.input = path, .fixes = {.swap_sides = swap_sides}});
    recording->advance();
    EXPECT_EQ(recording->camera_names().at(0).frame, "b");
    EXPECT_TRUE(recording->read_image(0).data() == encoded(".png", wall(0)));
  }
}

TEST_F(DriverBags, FramesGiveTheMountingUnlessItIsGiven) {
  const Pose mounting = parse_mounting("0.3 0.1 0.8 0 0.2 0.1");
  const auto path = bag(usual_pair(), {static_frame("base_link", "left_optical", mounting)});
  const auto mounting_of = [](const RecordingRequest& request) {
    return open_recording(request)->calibration().rectified[0].body_from_camera;
  };
  EXPECT_TRUE(mounting_of({path}).isApprox(mounting));
  EXPECT_TRUE(mounting_of({.input = path, .left_only = true}).isApprox(mounting));
  EXPECT_TRUE(mounting_of({.input = path, .body_from_left = level_body_from_camera()})
                  .isApprox(level_body_from_camera()));
  EXPECT_TRUE(
      mounting_of({.input = path, .base_frame = "other"}).isApprox(level_body_from_camera()));
  EXPECT_THAT(open_recording({.input = path, .base_frame = "other"})->take_notes().warnings,
              Contains(HasSubstr("up to 'base_link', and not to 'other'")));
}

TEST_F(DriverBags, TheRealSenseViewersNamesAreKnownAndItsOtherModelsRefused) {
  std::vector<DriverCamera> cameras = usual_pair();
  for (const int side : {0, 1}) {
    cameras[side] = {"/device_0/sensor_0/Infrared_" + std::to_string(side + 1),
                     "",
                     wall(side),
                     0,
                     false,
                     "/image/data",
                     "/info/camera_info",
                     "Brown Conrady"};
  }
  const auto stream_pose = [&](int side) {
    return bags::Written{cameras[side].space + "/tf/0", "geometry_msgs/Transform", 0,
                         bags::Packer(bags::Encoding::kCdr)
                             .put(-kBaselineM * side, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0)
                             .str()};
  };
  const auto path = bag(cameras, {stream_pose(0), stream_pose(1)});
  EXPECT_NEAR(baseline_m({path}), kBaselineM, 1e-9);
  EXPECT_THAT(open_recording({path})->camera_names().at(0).topic, HasSubstr("Infrared_1"));
  cameras[0].model = "Ftheta";
  EXPECT_THAT([&] { open_recording({bag(cameras)}); },
              refuses_with("the distortion model is 'Ftheta'"));
}

TEST_F(DriverBags, BoxesBelongToTheCameraOfTheirFrameOrNamespace) {
  const auto camera_of = [&](const std::string& topic, const std::string& frame,
                             RecordingRequest request = {}) {
    request.input = bag(usual_pair(),
                        {box_message(topic, frame), info_message({"/color", "color_optical", {}})});
    const msg::Detections found = first_boxes(request);
    return found.boxes().empty() ? -1 : static_cast<int>(found.boxes(0).camera());
  };
  EXPECT_EQ(camera_of("/right/boxes", ""), 1);
  EXPECT_EQ(camera_of("/right/boxes", "left_optical"), 0);
  EXPECT_EQ(camera_of("/boxes", "right_optical"), 1);
  EXPECT_EQ(camera_of("/right_lane/boxes", ""), 0);
  EXPECT_EQ(camera_of("/boxes", "color_optical"), -1);
  EXPECT_EQ(camera_of("/right/boxes", "", {.fixes = {.swap_sides = true}}), 0);
  EXPECT_EQ(camera_of("/right/boxes", "", {.left_only = true}), -1);
  EXPECT_EQ(
      camera_of("/right/boxes", "", {.topics = {{"left", "/right/image_raw"}}, .left_only = true}),
      0);
}

TEST_F(DriverBags, BoxesOfRectifiedImagesAreNotRectifiedAgain) {
  std::vector<DriverCamera> cameras = usual_pair();
  cameras[0].is_pitched = true;
  cameras[0].image = wall(0, kRawRows);
  const auto top_of = [&](const std::string& topic) {
    return first_boxes({bag(cameras, {box_message(topic, "")})}).boxes().at(0).y_min();
  };
  EXPECT_NEAR(top_of("/left/image_raw/boxes"), 80 - kRawRows, 0.2);
  EXPECT_NEAR(top_of("/left/image_rect/boxes"), 80, 1e-3);

  for (const bool is_raw : {false, true}) {
    const auto path =
        bag({}, {info_message(cameras[0]), box_message(is_raw ? "/boxes" : "/image_rect/boxes", ""),
                 odometry_message(0, "base_link", Pose::Identity())});
    EXPECT_EQ(read_odometry_recording({path, path, path}).calibration.lenses.empty(), !is_raw);
  }
}

TEST_F(DriverBags, TheCamerasPathIsTheSameWhicheverFrameTheOdometryMoves) {
  const Pose tilted = parse_mounting("0.3 0.1 0.8 0 0.2 0");
  const auto body_at = [](int frame) {
    return make_pose(Eigen::Quaterniond(Eigen::AngleAxisd(0.05 * frame, Eigen::Vector3d::UnitZ())),
                     {0.5 * frame, 0, 0});
  };
  const auto expect_right = [&](const std::string& child, const Pose& body_from_child,
                                const Pose& body_from_camera, bool has_frames,
                                const std::string& mounting = "") {
    std::vector<bags::Written> messages{info_message({"/left", "camera", {}})};
    for (int frame = 0; frame < 6; ++frame)
      messages.push_back(odometry_message(frame, child, body_at(frame) * body_from_child));
    if (has_frames) messages.push_back(static_frame("base_link", "camera", body_from_camera));
    const auto path = bag({}, messages);
    const OdometryRecording read = read_odometry_recording({path, path, {}, mounting});
    EXPECT_TRUE(read.odometry.poses.back().pose.isApprox(body_at(5), 1e-6)) << child << mounting;
    EXPECT_TRUE(read.calibration.rectified[0].body_from_camera.isApprox(body_from_camera, 1e-6))
        << child << mounting;
    EXPECT_THAT(read.notes.warnings, testing::IsEmpty());
  };
  const Pose level = level_body_from_camera();
  expect_right("base_link", Pose::Identity(), tilted, true);
  expect_right("camera", tilted, tilted, true);
  expect_right("camera_optical_frame", level, level, false);
  expect_right("camera_optical_frame", level, level, false, "0 0 0 1.57079633 -1.57079633 0");
  expect_right("camera_optical_frame", tilted, tilted, false, "0.3 0.1 0.8 0 0.2 0");
}

TEST_F(DriverBags, NamelessOdometryAlongZIsQuestioned) {
  OdometryRecordingRequest request{folder_.write("poses.tum", "0 0 0 0 0 0 0 1\n1 0 0 3 0 0 0 1\n"),
                                   bag({}, {info_message({"/left", "camera", {}})})};
  EXPECT_THAT(read_odometry_recording(request).notes.warnings,
              Contains(HasSubstr("--odometry-frame optical")));
  request.odometry_frame = "optical";
  const Trajectory poses = read_odometry_recording(request).odometry.poses;
  EXPECT_NEAR((poses[0].pose.inverse() * poses[1].pose)(0, 3), 3, 1e-9);
}

TEST_F(DriverBags, PartsWithTheirOwnDatesAreOneBagButTwoRecordingsAreNot) {
  const std::vector<bags::Written> messages = messages_of(usual_pair());
  folder_.write("parts/drive_2024-05-01-10-00-00_0.bag",
                bags::bag_bytes("mcap", {messages.begin(), messages.begin() + 3}));
  const std::string second = bags::bag_bytes("mcap", {messages.begin() + 3, messages.end()});
  folder_.write("parts/drive_2024-05-01-10-02-00_2.bag", second);
  const auto recording = open_recording({folder_.path() / "parts"});
  EXPECT_EQ(recording->length(), 2);
  EXPECT_THAT(recording->take_notes().warnings,
              Contains(HasSubstr("lacks some of its numbered parts")));
  folder_.write("parts/drive_2024-05-02-09-00-00_0.bag", second);
  EXPECT_THAT([&] { open_recording({folder_.path() / "parts"}); }, refuses_with("several bags"));
}

TEST(CompressedImages, AMosaicIsBlendedUnlessItHasBeenAlready) {
  cv::Mat mosaic(4, 4, CV_8U, cv::Scalar(0));
  for (const cv::Point red : {cv::Point(0, 0), cv::Point(2, 0), cv::Point(0, 2), cv::Point(2, 2)})
    mosaic.at<std::uint8_t>(red) = 200;
  const auto image_of = [&](const std::string& format) {
    const bags::Topic topic{"/image", "sensor_msgs/CompressedImage", bags::Encoding::kRos1};
    return image_of_message(
        topic, bags::Packer().header(1).text(format).bytes(encoded(".tiff", mosaic)).str(), true);
  };
  const msg::Image image = image_of("bayer_rggb8; tiff compressed bayer_rggb8");
  EXPECT_EQ(pixels_of(image).pixels, std::string(16, 50));
  EXPECT_EQ(image.bgr().substr(0, 3), std::string("\0\0\xC8", 3));
  EXPECT_EQ(pixels_of(image_of("bayer_rggb8; tiff compressed bgr8")).pixels.at(0), '\xC8');
}

}  // namespace
}  // namespace cairn::drivers
