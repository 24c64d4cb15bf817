#include <fmt/format.h>
#include "io/calibration/calibration_file.h"
#include "nodes/sources/odometry_recording.h"
#include "tests/io/drivers/driver_files.h"

namespace cairn::drivers {
namespace {

std::string kalibr_camera(int number, double k1, const std::string& more = "") {
  return fmt::format(
      "cam{0}:\n  intrinsics: [250, 250, 159.5, 99.5]\n  distortion_model: radtan\n  "
      "distortion_coeffs: [{1}, 0, 0, 0]\n  resolution: [320, 200]\n  rostopic: "
      "/cam{0}/image_raw\n{2}",
      number, k1, more);
}

std::string from_previous(double x_m) {
  return fmt::format("  T_cn_cnm1: [[1, 0, 0, {}], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]\n",
                     x_m);
}

TEST(Kalibr, AFirstCameraOnTheRightIsMatchedToTheImagesByTheirDisparity) {
  const ScratchFolder folder;
  const auto chain = folder.write(
      "chain.yaml", kalibr_camera(0, 0.001) + kalibr_camera(1, 0.002, from_previous(kBaselineM)));
  for (const int first : {0, 1}) {
    folder.write("drive/image_0/0.png", encoded(".png", wall(first)));
    folder.write("drive/image_1/0.png", encoded(".png", wall(1 - first)));
    const auto recording = open_recording({folder.path() / "drive", chain});
    recording->advance();
    EXPECT_EQ(recording->calibration().lenses.at(0).distortion.at(0), 0.002);
    EXPECT_TRUE(recording->read_image(0).data() == encoded(".png", wall(0))) << first;
    const auto mono =
        open_recording({.input = folder.path() / "drive", .calibration = chain, .left_only = true});
    EXPECT_EQ(mono->calibration().lenses.at(0).distortion.at(0), first == 0 ? 0.002 : 0.001);
  }
}

TEST(Kalibr, TopicsChooseAmongThreeCameras) {
  const ScratchFolder folder;
  const auto chain = folder.write(
      "chain.yaml",
      kalibr_camera(0, 0.001) + kalibr_camera(1, 0.002, from_previous(-0.05)) +
          kalibr_camera(2, 0.003, from_previous(-0.07) + "  timeshift_cam_imu: -0.02\n"));
  const StatedCalibration outer = read_calibration(
      {.path = chain, .topics = {"/cam0/image_raw", "/cam2/image_raw/compressed"}});
  EXPECT_EQ(outer.lenses.at(1).distortion.at(0), 0.003);
  EXPECT_NEAR(outer.rectified.at(1).body_from_camera(1, 3), -0.12, 1e-9);
  EXPECT_THAT(outer.time_shifts_ns, testing::ElementsAre(0, -20'000'000));
}

TEST(LensModels, AreKnownByEachFormatsOwnWord) {
  const ScratchFolder folder;
  const auto read = [&](const std::string& text) {
    return read_calibration({.path = folder.write("file", text), .may_guess_size = true});
  };
  const auto zed = [&](const std::string& coefficients) {
    const std::string camera = "fx=700\nfy=700\ncx=640\ncy=360\nk1=-0,03\nk2=0.01\n" + coefficients;
    return read("[LEFT_CAM_HD]\n" + camera + "[RIGHT_CAM_HD]\n" + camera +
                "[STEREO]\nBaseline=63\nCV_HD=0\nRX_HD=0\nRZ_HD=0\n")
        .lenses.at(0);
  };
  EXPECT_EQ(zed("k3=0.02\nk4=-0.01\n").model, LensModel::kFisheye);
  EXPECT_THAT(zed("k3=0.02\nk4=-0.01\n").distortion,
              testing::ElementsAre(-0.03, 0.01, 0.02, -0.01));
  EXPECT_EQ(zed("k3=0.02\nk4=-0.01\np1=0.001\n").model, LensModel::kRadialTangential);

  const auto xml = [&](const std::string& model) {
    return read(
        "<?xml "
        "version=\"1.0\"?>\n<opencv_storage><image_width>320</image_width><image_height>200</"
        "image_height>\n" +
        model +
        "<camera_matrix type_id=\"opencv-matrix\"><rows>3</rows><cols>3</cols><dt>d</dt><data>250. "
        "0. 159.5\n0. 2.5e+02 99.5 0. 0. 1.</data></camera_matrix>"
        "<distortion_coefficients><data>0.1 0.01 0.001 "
        "0.002</data></distortion_coefficients></opencv_storage>");
  };
  EXPECT_EQ(xml("<fisheye_model>1</fisheye_model>").lenses.at(0).model, LensModel::kFisheye);
  EXPECT_EQ(xml("<fisheye_model>0</fisheye_model>").lenses.at(0).model,
            LensModel::kRadialTangential);
  EXPECT_EQ(xml("").lenses.at(0).camera.fy, 250);
  EXPECT_THAT(xml("").warnings, testing::Contains(testing::HasSubstr("names no lens model")));
  EXPECT_THAT([&] { xml("<camera_model>\"omni\"</camera_model>"); }, refuses_with("'omni'"));
  EXPECT_THAT([&] { xml("<xi>1.2</xi>"); }, refuses_with("'omnidirectional'"));
  EXPECT_THAT([&] { xml("<open>"); }, refuses_with("not valid XML"));
  EXPECT_EQ(read("{\n\"image_size\": [320, 200],\n\"K\": {\"data\": [250, 0, 160, 0, 250, 100, 0, "
                 "0, 1]},\n\"D\": [0.1, 0, 0, 0],\n\"model\": \"Kannala-Brandt\"}")
                .lenses.at(0)
                .model,
            LensModel::kFisheye);
}

}  // namespace
}  // namespace cairn::drivers
