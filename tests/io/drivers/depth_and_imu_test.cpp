#include <fmt/format.h>
#include "io/bags/depth_message.h"
#include "io/bags/topic_choice.h"
#include "io/calibration/calibration_file.h"
#include "io/images/rectification/rectifier.h"
#include "io/text/imu_file.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/messages/image_file.h"
#include "nodes/sources/recordings/recording.h"
#include "tests/io/drivers/driver_files.h"

namespace cairn::drivers {
namespace {

using testing::ElementsAre;
using testing::FloatNear;

bags::Packer in_frame(std::int64_t t_ns, const std::string& frame) {
  bags::Packer packer(bags::Encoding::kCdr);
  packer.time(t_ns).text(frame);
  return packer;
}

std::string raw_depths(const cv::Mat& depths, const std::string& encoding,
                       std::int64_t t_ns = kFirstNs, const std::string& frame = "colour_optical") {
  return in_frame(t_ns, frame)
      .put(depths.rows, depths.cols)
      .text(encoding)
      .put(false, static_cast<int>(depths.step))
      .bytes({depths.ptr<char>(), depths.step * depths.rows})
      .str();
}

std::vector<float> metres_in(std::string_view type, const std::string& data,
                             double units_per_m = 0) {
  return bags::parse_depth(bags::make_topic("/depth", type, "cdr"), data, units_per_m).values;
}

TEST(DepthMessages, AreMillimetresOrMetresWithHoles) {
  const cv::Mat whole = (cv::Mat1w(1, 3) << 1500, 0, 40000);
  const cv::Mat floats = (cv::Mat1f(1, 4) << 1.5F, NAN, INFINITY, -1);
  const auto near = [](float metres) { return FloatNear(metres, 1e-4F); };
  EXPECT_THAT(metres_in(bags::kImageType, raw_depths(whole, "16UC1")),
              ElementsAre(near(1.5), 0, near(40)));
  EXPECT_THAT(metres_in(bags::kImageType, raw_depths(whole, "mono16"), 5000),
              ElementsAre(near(0.3F), 0, near(8)));
  EXPECT_THAT(metres_in(bags::kImageType, raw_depths(floats, "32FC1")), ElementsAre(1.5, 0, 0, 0));
  EXPECT_THAT(metres_in(bags::kImageType, raw_depths(cv::Mat1w(1, 1, UINT16_MAX), "16UC1")),
              ElementsAre(0));
  EXPECT_THROW(metres_in(bags::kImageType, raw_depths(whole, "rgb8")), ImageError);
  EXPECT_THROW(metres_in(bags::kImageType, raw_depths(whole, "32FC1")), ImageError);
  const auto compressed = [&](const std::string& format) {
    const std::string header = bags::Packer().put(0, 3000.0F, 500.0F).str();
    return in_frame(kFirstNs, "").text(format).bytes(header + encoded(".png", whole)).str();
  };
  EXPECT_THAT(metres_in(bags::kCompressedImageType, compressed("16UC1; compressedDepth png")),
              ElementsAre(near(1.5), 0, near(40)));
  EXPECT_NEAR(metres_in(bags::kCompressedImageType, compressed("32FC1; compressedDepth"))[0], 3,
              1e-4);
}

TEST(DepthImages, AreRectifiedWithoutMixingSurfaces) {
  const Camera camera{40, 30, 50, 50, 19.5, 14.5};
  Lens lens{camera, LensModel::kRadialTangential, {-0.2}};
  lens.camera.body_from_camera.rotate(Eigen::AngleAxisd(0.1, Eigen::Vector3d::UnitY()));
  // Two walls that face the rectified camera, as the turned lens sees them.
  const LensWarp warp(lens, camera);
  DepthImage recorded{40, 30};
  for (int i = 0; i < 40 * 30; ++i) {
    const Eigen::Vector3d ray =
        camera.ray(warp.to_rectified({i % 40, i / 40}).value_or(Eigen::Vector2d::Zero()));
    const Eigen::Vector3d point =
        lens.camera.body_from_camera.inverse() * camera.body_from_camera * ray;
    recorded.values.push_back(static_cast<float>(point.z() * (ray.x() < 0 ? 1 : 3)));
  }
  const DepthImage rectified = Rectifier(lens, camera).rectify(recorded);
  EXPECT_THAT(rectified.values,
              testing::Each(testing::AnyOf(0, FloatNear(1, 0.005F), FloatNear(3, 0.015F))));
  EXPECT_LT(std::ranges::count(rectified.values, 0), 40 * 30 / 4);
}

class DepthCameras : public testing::Test {
 protected:
  static double first_depth_m(Recording& recording) {
    msg::RecordedFrame frame;
    recording.advance();
    recording.read_depth(frame);
    return depths_of(view_of(frame.depth())).values.at(0) / frame.depth_units_per_m();
  }

  /// As a RealSense's driver names them.
  static std::vector<bags::Written> realsense(const std::string& depth_space,
                                              const std::string& depth_frame) {
    std::vector<bags::Written> messages =
        messages_of({{"/camera/color", "colour_optical", wall(0)}});
    for (const std::int64_t t_ns : {kFirstNs + 15'000'000, kFirstNs + 100'000'000}) {
      messages.push_back(
          {depth_space + "/image_raw", "sensor_msgs/Image", t_ns,
           raw_depths(cv::Mat1w(kHeight, kWidth, 2500), "16UC1", t_ns, depth_frame)});
    }
    return messages;
  }

  [[nodiscard]] std::unique_ptr<Recording> open_bag(const std::vector<bags::Written>& messages,
                                                    const RecordingFixes& fixes = {}) const {
    return open_recording(
        {.input = folder_.write("rgbd.mcap", bags::bag_bytes("mcap", messages)), .fixes = fixes});
  }

  [[nodiscard]] std::unique_ptr<Recording> open_folder(double depth_scale) const {
    folder_.write("in/calib.txt", "P0: 250 0 159.5 0 0 250 99.5 0 0 0 1 0\n");
    return open_recording({.input = folder_.path() / "in", .fixes = {.depth_scale = depth_scale}});
  }

  ScratchFolder folder_;
};

TEST_F(DepthCameras, ATumFolderIsPairedByTimeAndNeedsItsUnit) {
  folder_.write("in/a.png", encoded(".png", wall(0)));
  folder_.write("in/d 1.png", encoded(".png", cv::Mat1w(kHeight, kWidth, 10000)));
  folder_.write("in/rgb.txt",
                "# colour images\n1305031102.175304 a.png\n1305031102.211214 a.png\n");
  folder_.write("in/depth.txt", "1305031102.100000 none.png\n1305031102.160407 d 1.png\n");
  EXPECT_THAT([&] { static_cast<void>(open_folder(0)); }, refuses_with("give --depth-scale"));
  const auto recording = open_folder(5000);
  EXPECT_EQ(recording->length(), 2U);
  EXPECT_EQ(first_depth_m(*recording), 2);
  EXPECT_THAT(open_folder(1)->take_notes().warnings,
              ElementsAre(testing::HasSubstr("cannot be right")));
}

TEST_F(DepthCameras, PicturesOfDepthsAndOtherSizesAreRefused) {
  folder_.write("in/color/0.jpg", encoded(".jpg", wall(0)));
  const auto open_with = [&](const cv::Mat& depths) {
    folder_.write("in/depth/0.png", encoded(".png", depths));
    return open_folder(1000);
  };
  EXPECT_EQ(first_depth_m(*open_with(cv::Mat1w(kHeight, kWidth, 3000))), 3);
  EXPECT_THAT([&] { open_with(wall(0)); }, refuses_with("no 16-bit grey image"));
  EXPECT_THAT([&] { open_with(cv::Mat(kHeight, kWidth, CV_16UC3, 9)); },
              refuses_with("no 16-bit grey image"));
  EXPECT_THAT([&] { open_with(cv::Mat1w(kHeight / 2, kWidth, 3000)); },
              refuses_with("register them"));
}

TEST_F(DepthCameras, ABagsRegisteredDepthsAreChosenAndOthersRefused) {
  std::vector<bags::Written> messages = realsense("/camera/depth", "depth_optical");
  EXPECT_THAT([&] { static_cast<void>(open_bag(messages)); }, refuses_with("register them"));
  EXPECT_EQ(first_depth_m(*open_bag(messages, {.depth_topic = "/camera/depth/image_raw"})), 2.5);
  const std::vector<bags::Written> aligned =
      realsense("/camera/aligned_depth_to_color", "colour_optical");
  messages.insert(messages.end(), aligned.end() - 2, aligned.end());
  EXPECT_THAT(open_bag(messages)->format(), testing::HasSubstr("aligned_depth"));
  std::ranges::copy(messages_of(usual_pair()), std::back_inserter(messages));
  EXPECT_FALSE(open_bag(messages)->has_depth());
  EXPECT_THAT(open_bag(messages, {.needs_depth = true})->format(),
              testing::HasSubstr("/camera/color/image_raw and"));
}

class Imus : public DepthCameras {
 protected:
  static std::vector<bags::Written> with_imu(const std::string& topic) {
    std::vector<bags::Written> messages = messages_of(usual_pair());
    for (std::int64_t t_ns = kFirstNs - 20'000'000; t_ns < kFirstNs + 200'000'000;
         t_ns += 10'000'000) {
      messages.push_back({topic, "sensor_msgs/Imu", t_ns,
                          in_frame(t_ns, "imu")
                              .zeros(13)
                              .put(0.1, 0.2, 0.3)
                              .zeros(9)
                              .put(1.0, 2.0, 9.0)
                              .zeros(9)
                              .str()});
    }
    return messages;
  }

  static msg::ImuSamples first_samples(Recording& recording) {
    return recording.imu()
        .take_until(recording.advance().value_or(0), false)
        .value_or(msg::ImuSamples());
  }

  const Pose kCameraFromImu = make_pose({0.5, 0.5, 0.5, 0.5}, {0.1, 0.2, 0.3});
  static constexpr const char* kRows =
      "[0, 0, 1, 0.1], [1, 0, 0, 0.2], [0, 1, 0, 0.3], [0, 0, 0, 1]";
};

TEST_F(Imus, TablesAreReadByTheirColumnsNamesAndTheirRate) {
  for (const char* text :
       {"#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],a_RS_S_x [m "
        "s^-2],"
        "a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]\n0,0,0,0,0,0,0\n5000000,1,2,3,4,5,6\n",
        "timestamp,omega_x,omega_y,omega_z,alpha_x,alpha_y,alpha_z\n0,0,0,0,0,0,0\n5000,1,2,3,4,5,"
        "6\n",
        "Time (s);ax;ay;az;gx;gy;gz;temp\n0,000;0;0;0;0;0;0;20\n0,005;4;5;6;1;2;3;20\n"}) {
    const ImuSample sample = read_imu_file(folder_.write("imu.csv", text)).at(1);
    EXPECT_EQ(sample.t_ns, 5'000'000) << text;
    EXPECT_EQ(sample.turn_rate, Eigen::Vector3f(1, 2, 3));
    EXPECT_EQ(sample.acceleration, Eigen::Vector3f(4, 5, 6));
  }
  EXPECT_THAT([&] { read_imu_file(folder_.write("imu.csv", "0,1,2,3,4,5,6\n")); },
              refuses_with("the header should read"));
}

TEST_F(Imus, EveryKindOfMountingFileGivesTheSamePose) {
  const std::string inverse = "[0, 1, 0, -0.2], [0, 0, 1, -0.3], [1, 0, 0, -0.1], [0, 0, 0, 1]";
  for (const std::string& text : {std::string("0 0 1 0.1\n1 0 0 0.2\n0 1 0 0.3\n"),
                                  fmt::format("cam0:\n  T_cam_imu: [{}]\n", kRows),
                                  fmt::format("cam0:\n  T_imu_cam: [{}]\n", inverse),
                                  fmt::format("sensor_type: camera\nT_BS: [{}]\n", inverse)}) {
    EXPECT_TRUE(read_imu_mounting(folder_.write("imu.yaml", text), {})
                    .camera_from_imu.isApprox(kCameraFromImu))
        << text;
  }
  EXPECT_THAT([&] { read_imu_mounting(folder_.write("imu.yaml", "1 2 3"), {}); },
              refuses_with("imu.yaml: expected"));
  EXPECT_THAT([&] { read_imu_mounting(folder_.write("imu.yaml", "rate: 3"), {}); },
              refuses_with("T_cam_imu"));
}

TEST_F(Imus, ABagsIsMountedByItsFramesOrAFileAndElseLeftOut) {
  std::vector<bags::Written> messages = with_imu("/imu/data");
  const auto unmounted = open_bag(messages);
  EXPECT_FALSE(unmounted->imu().is_mounted());
  EXPECT_THAT(unmounted->take_notes().warnings,
              ElementsAre(testing::HasSubstr("give --imu-calibration")));
  EXPECT_THAT([&] { static_cast<void>(open_bag(messages, {.imu_topic = "/imu/data"})); },
              refuses_with("give --imu-calibration"));

  const auto file = folder_.write(
      "imu.yaml", fmt::format("cam0:\n  T_cam_imu: [{}]\n  timeshift_cam_imu: 0.003\n", kRows));
  EXPECT_THAT(first_samples(*open_bag(messages, {.imu_calibration = file})).t_ns(),
              ElementsAre(kFirstNs - 23'000'000, kFirstNs - 13'000'000, kFirstNs - 3'000'000,
                          kFirstNs + 7'000'000));

  messages.push_back(static_frame("left_optical", "imu", kCameraFromImu));
  const msg::ImuSamples samples = first_samples(*open_bag(messages));
  EXPECT_TRUE(
      from_message(samples.body_from_imu()).isApprox(level_body_from_camera() * kCameraFromImu));
  EXPECT_THAT(samples.accelerations(), ElementsAre(1, 2, 9, 1, 2, 9, 1, 2, 9));
  EXPECT_FALSE(open_bag(messages, {.imu = "none"})->imu().is_mounted());
}

TEST_F(Imus, OneOnAnotherClockIsReported) {
  ImuFeed feed;
  feed.mount("imu.csv", Pose::Identity(), 0);
  feed.assign({{3'600'000'000'000}});
  EXPECT_EQ(feed.take_until(0, false).value_or(msg::ImuSamples()).t_ns_size(), 0);
  EXPECT_THAT(feed.warning().value_or(""),
              testing::HasSubstr("begin at 3600.000000 s, and the images' at 0.000000 s"));
}

}  // namespace
}  // namespace cairn::drivers
