#include "io/bags/bag_calibration.h"
#include "io/bags/detection_message.h"
#include "io/bags/image_message.h"
#include "io/bags/odometry_message.h"
#include "tests/io/bags/bag_writer.h"

namespace cairn::bags {
namespace {

using Bytes = std::vector<std::uint8_t>;

Bytes grey_of(std::string_view encoding, std::uint32_t width, std::uint32_t height,
              const Bytes& bytes, bool big_endian = false) {
  const std::string data(bytes.begin(), bytes.end());
  const auto step = static_cast<std::uint32_t>(data.size() / height);
  const std::string grey = to_grey({height, width, encoding, big_endian, step, data}).pixels;
  return {grey.begin(), grey.end()};
}

/// A level pose `x_m` along x, with the same variance on the diagonal of each covariance but for z.
OdometryMessage odometry_at(double x_m, double pose_variance, double velocity_variance) {
  const auto put_covariance = [](Packer& packer, double variance) {
    for (int i = 0; i < 36; ++i) packer.put(i == 14 ? 1e6 : (i == 0 || i == 35 ? variance : 0.));
  };
  Packer packer(Encoding::kCdr);
  packer.header(0).text("base").put(x_m, 0., 0., 0., 0., 0., 1.);
  put_covariance(packer, pose_variance);
  put_covariance(packer.zeros(6), velocity_variance);
  OdometryMessage message = parse_odometry(Wire(packer.str(), Encoding::kCdr));
  message.t_ns = std::llround(x_m * 1e8);
  return message;
}

TEST(OdometryMessage, GivesEachMotionsVarianceFromTheVelocityOrTheGrowthOfThePose) {
  const RecordedOdometry by_velocity = odometry_of({odometry_at(0, 7, 4), odometry_at(1, 7, 4)});
  EXPECT_TRUE(by_velocity.variances.at(1).isApprox(MotionVariances(0, 0, 0.04, 0.04, 0, 0)));
  const RecordedOdometry by_growth = odometry_of({odometry_at(0, 0.1, 0), odometry_at(1, 0.3, -1)});
  EXPECT_TRUE(by_growth.variances.at(1).isApprox(MotionVariances(0, 0, 0.2, 0.2, 0, 0)));
  EXPECT_TRUE(odometry_of({odometry_at(0, 7, 0), odometry_at(1, 7, NAN)}).variances.empty());
}

TEST(ImageMessage, KeepsItsColoursForADetector) {
  const auto first_pixel = [](std::string_view encoding, std::uint32_t step, const Bytes& bytes) {
    const std::string data(bytes.begin(), bytes.end());
    const std::string bgr = to_bgr({2, 2, encoding, false, step, data}).substr(0, 3);
    return Bytes(bgr.begin(), bgr.end());
  };
  EXPECT_EQ(first_pixel("mono8", 2, Bytes(4)), Bytes());
  EXPECT_EQ(first_pixel("rgb8", 6, {1, 2, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0}), (Bytes{3, 2, 1}));
  EXPECT_EQ(first_pixel("bgr8", 6, {1, 2, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0}), (Bytes{1, 2, 3}));
  EXPECT_EQ(first_pixel("bayer_grbg8", 2, {80, 200, 40, 80}), (Bytes{40, 80, 200}));
  const Bytes red{0, 0, 254};
  EXPECT_EQ(first_pixel("yuv422", 4, {90, 81, 240, 81, 90, 81, 240, 81}), red);
  EXPECT_EQ(first_pixel("yuv422_yuy2", 4, {81, 90, 81, 240, 81, 90, 81, 240}), red);
  EXPECT_EQ(first_pixel("nv12", 2, {81, 81, 81, 81, 90, 240}), red);
  EXPECT_EQ(first_pixel("nv21", 2, {81, 81, 81, 81, 240, 90}), red);
}

TEST(ImageMessage, BecomesGrey) {
  EXPECT_EQ(grey_of("mono8", 2, 2, {1, 2, 99, 3, 4, 99}), (Bytes{1, 2, 3, 4}));
  EXPECT_EQ(grey_of("mono16", 2, 1, {1, 2, 3, 4}), (Bytes{2, 4}));
  EXPECT_EQ(grey_of("mono16", 2, 1, {1, 2, 3, 4}, true), (Bytes{1, 3}));
  Bytes twelve_bits;
  Bytes ramp;
  for (int level = 0; level < 256; ++level) {
    twelve_bits.insert(twelve_bits.end(), {static_cast<Bytes::value_type>(level << 4),
                                           static_cast<Bytes::value_type>(level >> 4)});
    ramp.push_back(level);
  }
  EXPECT_EQ(grey_of("mono16", 256, 1, twelve_bits), ramp);
  EXPECT_EQ(grey_of("rgb8", 2, 1, {200, 0, 0, 255, 255, 255}), (Bytes{60, 255}));
  EXPECT_EQ(grey_of("bgra8", 2, 1, {200, 0, 0, 9, 0, 200, 0, 9}), (Bytes{23, 117}));
  EXPECT_EQ(grey_of("yuv422", 2, 1, {1, 2, 3, 4}), (Bytes{2, 4}));
  EXPECT_EQ(grey_of("yuv422_yuy2", 2, 1, {1, 2, 3, 4}), (Bytes{1, 3}));
  EXPECT_EQ(grey_of("bayer_rggb8", 4, 2, {200, 80, 200, 80, 80, 40, 80, 40}), Bytes(8, 100));
}

TEST(ImageMessage, IsRefusedIfShortHugeOrUnknown) {
  EXPECT_THROW(grey_of("rgb8", 2, 1, {1, 2, 3}), ImageError);
  EXPECT_THROW(grey_of("mono8", 9000, 1, Bytes(9000)), ImageError);
  EXPECT_THROW(grey_of("32FC1", 1, 1, {1, 2, 3, 4}), ImageError);
  EXPECT_THROW(to_grey({UINT32_MAX, UINT32_MAX, "rgba16", false, 0, "abc"}), ImageError);
}

TEST(Cdr, AlignsAndSwapsBigEndianNumbers) {
  Wire wire(std::string_view("\0\0\0\0\7xxx\0\0\1\2", 12), Encoding::kCdr);
  EXPECT_EQ(wire.number<std::uint8_t>(), 7);
  EXPECT_EQ(wire.number<std::uint32_t>(), 258);
  EXPECT_THROW(wire.number<std::uint8_t>(), FormatError);
}

TEST(CameraInfoMessage, AppliesBinning) {
  const CameraInfo info = parse_camera_info(Wire(Packer().camera_info(0.25, 0, 2).str()));
  EXPECT_EQ(std::tie(info.width, info.k[0], info.k[2], info.p[3]), std::tuple(4U, 50., 2., -12.5));
}

/// Two detections, whose likelier class is `label`.
std::string detections_of(const std::string& release, Encoding encoding, const std::string& label) {
  Packer packer(encoding);
  packer.header(1).put(2);
  for (const double x : {10., 20.}) {
    packer.header(1).put(2);
    for (const auto& [name, score] : {std::pair<std::string, double>{"1", 0.1}, {label, 0.8}}) {
      (release == "noetic" ? packer.put(std::stol(name)) : packer.text(name)).put(score).zeros(43);
    }
    packer.put(x, 2., 0., 3., 4.);
    if (release != "humble") packer.image(0, 0, 0, "", 0, "");
    if (release == "foxy") packer.put(true);
    if (release != "noetic") packer.text("track");
  }
  return packer.str();
}

TEST(DetectionMessage, IsReadInEveryLayout) {
  for (const Encoding encoding : {Encoding::kRos1, Encoding::kCdr}) {
    for (const std::string release : {"noetic", "foxy", "humble"}) {
      for (const std::string label : {"2", "123", "1234", "12345678"}) {
        const auto read = parse_detections(Wire(detections_of(release, encoding, label), encoding));
        ASSERT_EQ(read.size(), 2);
        EXPECT_EQ(std::tie(read[1].label, read[1].score, read[1].center_x, read[1].size_y),
                  std::tuple(label, 0.8, 20., 4.));
      }
    }
  }
  EXPECT_THROW(parse_detections(Wire(Packer().header(1).put(-1).str())), FormatError);
}

}  // namespace
}  // namespace cairn::bags
