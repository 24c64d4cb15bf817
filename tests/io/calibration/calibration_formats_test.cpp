#include "core/geometry/lens.h"
#include "io/calibration/calibration_file.h"
#include "io/calibration/rectification.h"
#include "io/text/text_file.h"
#include "tests/support/scratch_folder.h"

namespace cairn {
namespace {

/// Each of the fuzzer's seeds is a rig with a baseline of 0.12 m.
std::filesystem::path sample_calibration(const std::string& name) {
  return CAIRN_SOURCE_DIR "/fuzz/seeds/calibration/" + name;
}

double baseline_of(const CalibrationRequest& request) {
  const Rig rig = read_calibration(request).rectified;
  return (rig.at(0).body_from_camera.inverse() * rig.at(1).body_from_camera).translation().x();
}

TEST(CalibrationFormats, AreKnownByContent) {
  const ScratchFolder folder;
  for (const char* name : {"kalibr.yaml", "opencv.yml", "zed.conf", "ost.txt", "kitti_raw.txt"}) {
    const auto file = folder.write("unnamed", read_bytes(sample_calibration(name)));
    EXPECT_NEAR(baseline_of({.path = file, .may_guess_size = true}), 0.12, 1e-9) << name;
  }
}

TEST(CalibrationFormats, TheImageSizeChoosesAmongSeveral) {
  const auto read = [](const std::string& name, int width, int height) {
    return read_calibration(
        {.path = sample_calibration(name), .image_width = width, .image_height = height});
  };
  EXPECT_EQ(read("kitti_raw.txt", 640, 480).lenses.size(), 2U);
  EXPECT_EQ(read("kitti_raw.txt", 600, 400).lenses.size(), 0U);
  EXPECT_EQ(read("zed.conf", 672, 376).lenses[1].camera.cx, 336);
  EXPECT_THAT([&] { read("zed.conf", 640, 480); }, refuses_with("for images of 672 x 376"));
}

TEST(CalibrationFormats, NameAWrongBaseline) {
  const ScratchFolder folder;
  const auto with = [&](const std::string& name, const std::string& x) {
    std::string text = read_bytes(sample_calibration(name));
    return folder.write(name, text.replace(text.find("-0.12"), 5, x));
  };
  EXPECT_TRUE(read_calibration({with("kalibr.yaml", "0.12")}).is_order_in_doubt);
  EXPECT_THAT([&] { baseline_of({with("kalibr.yaml", "-120")}); }, refuses_with("millimetres"));
  EXPECT_THAT([&] { baseline_of({with("opencv.yml", "-2.5")}); }, refuses_with("squares"));
  EXPECT_NEAR(baseline_of({.path = with("opencv.yml", "-2.5"), .baseline_m = 0.06}), 0.06, 1e-9);
  EXPECT_THAT([&] { find_calibration(folder.path()); }, refuses_with("several"));
}

TEST(CalibrationFormats, FindTheOtherFileOfAPair) {
  const ScratchFolder folder;
  const auto sensor = [](const std::string& x) {
    return "intrinsics: [500, 500, 320, 240]\nresolution: [640, 480]\n"
           "distortion_coefficients: [0, 0, 0, 0]\nT_BS: {data: [1,0,0," +
           x + ", 0,1,0,0, 0,0,1,0, 0,0,0,1]}";
  };
  folder.write("cam0/sensor.yaml", sensor("0.05"));
  EXPECT_NEAR(baseline_of({folder.write("cam1/sensor.yaml", sensor("0.15"))}), 0.1, 1e-9);
  EXPECT_NEAR(baseline_of({folder.path()}), 0.1, 1e-9);
}

TEST(Rectification, PutsAPointOnOneRowAtItsDepth) {
  const Camera pinhole{.width = 640, .height = 480, .fx = 400, .fy = 410, .cx = 325, .cy = 236};
  const Pose right_from_left =
      make_pose(Eigen::Quaterniond(1, 0.01, -0.02, 0.015).normalized(), {-0.2, 0.01, 0.02});
  const Lens lens = make_lens(pinhole, "none", {});
  const Calibration calibration =
      rectified_calibration(lens, lens, right_from_left, Pose::Identity());
  const Rig& rig = calibration.rectified;
  const Eigen::Vector3d point(0.7, -0.4, 3);
  for (const int side : {0, 1}) {
    const Eigen::Vector2d recorded = pinhole.project(side == 0 ? point : right_from_left * point);
    const auto pixel = LensWarp(calibration.lenses[side], rig[side]).to_rectified(recorded);
    const Eigen::Vector2d expected =
        rig[side].project(rig[side].body_from_camera.inverse() * point);
    EXPECT_LT((pixel.value_or(Eigen::Vector2d::Zero()) - expected).norm(), 1e-6);
    EXPECT_NEAR(expected.y(), rig[0].project(rig[0].body_from_camera.inverse() * point).y(), 1e-9);
  }
}

}  // namespace
}  // namespace cairn
