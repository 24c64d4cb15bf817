// Kalibr's camchain and EuRoC's sensor.yaml, which describe a camera with the same keys.
#include <algorithm>
#include <cmath>

#include "io/calibration/calibration_formats.h"
#include "io/text/text_file.h"
#include "io/text/yaml_map.h"

namespace cairn {
namespace {

Lens kalibr_lens(const YamlMap& camera, const std::string& coefficients_key) {
  const std::string model = camera.text("camera_model", "pinhole");
  if (lower_case(model) != "pinhole") {
    camera.reject(
        "camera_model",
        "is " + excerpt(model) + "; calibrate with pinhole-radtan, or pinhole-equi for a fisheye");
  }
  const std::vector<double> size = camera.numbers("resolution", 2);
  const std::vector<double> f = camera.numbers("intrinsics", 4);
  const std::array<double, 6> k{f[0], 0, f[2], 0, f[1], f[3]};
  const std::string distortion = camera.text("distortion_model", "radtan");
  return make_lens(
      pinhole_from_matrix(k, size[0], size[1]), distortion,
      lower_case(distortion) == "none" ? std::vector<double>{} : camera.numbers(coefficients_key));
}

Pose kalibr_pose(const YamlMap& camera, const std::string& key) {
  const Eigen::Matrix4d matrix = Eigen::Matrix4d(camera.numbers(key, 16).data()).transpose();
  if (!matrix.row(3).isApprox(Eigen::RowVector4d::UnitW(), 1e-6)) {
    camera.reject(key, "should end with the row 0 0 0 1; is it transposed?");
  }
  return checked_pose(matrix.topLeftCorner<3, 3>(), matrix.topRightCorner<3, 1>());
}

Pose kalibr_camera_from_imu(const YamlMap& camera) {
  if (camera.has("T_imu_cam")) return kalibr_pose(camera, "T_imu_cam").inverse();
  if (!camera.has("T_cam_imu")) camera.reject("T_cn_cnm1", "or T_cam_imu should be given");
  return kalibr_pose(camera, "T_cam_imu");
}

/// Those whose `rostopic` is the images', or else the first two.
std::vector<int> choose_kalibr_cameras(const std::vector<YamlMap>& cameras,
                                       const std::vector<std::string>& topics) {
  std::vector<int> chosen;
  for (const std::string& topic : topics) {
    const auto is_its_camera = [&](const YamlMap& camera) {
      const std::string own = camera.text("rostopic", "");
      return topic == own || topic == own + "/compressed";
    };
    if (std::ranges::count_if(cameras, is_its_camera) == 1)
      chosen.push_back(
          static_cast<int>(std::ranges::find_if(cameras, is_its_camera) - cameras.begin()));
  }
  if (!topics.empty() && chosen.size() == topics.size()) return chosen;
  return cameras.size() == 1 ? std::vector{0} : std::vector{0, 1};
}

Pose kalibr_second_from_first(const std::vector<YamlMap>& cameras, int first, int second) {
  if (second < first) return kalibr_second_from_first(cameras, second, first).inverse();
  Pose pose = Pose::Identity();
  for (int next = first + 1; next <= second; ++next) {
    pose =
        (cameras[next].has("T_cn_cnm1") ? kalibr_pose(cameras[next], "T_cn_cnm1")
                                        : kalibr_camera_from_imu(cameras[next]) *
                                              kalibr_camera_from_imu(cameras[next - 1]).inverse()) *
        pose;
  }
  return pose;
}

std::int64_t kalibr_time_shift_ns(const YamlMap& camera) {
  constexpr double kLongestS = 1e9;
  if (!camera.has("timeshift_cam_imu")) return 0;
  const double shift_s = camera.numbers("timeshift_cam_imu", 1)[0];
  if (std::abs(shift_s) > kLongestS) camera.reject("timeshift_cam_imu", "should be in seconds");
  return std::llround(1e9 * shift_s);
}

}  // namespace

StatedCalibration read_kalibr(const CalibrationRequest& request) {
  const YamlMap file(request.path);
  std::vector<YamlMap> cameras{file.section("cam0")};
  while (file.has("cam" + std::to_string(cameras.size())))
    cameras.push_back(file.section("cam" + std::to_string(cameras.size())));
  std::vector<int> chosen = choose_kalibr_cameras(cameras, request.topics);
  std::vector<Lens> lenses;
  lenses.reserve(chosen.size());
  for (const int camera : chosen)
    lenses.push_back(kalibr_lens(cameras[camera], "distortion_coeffs"));
  StatedCalibration calibration = rectified_as_requested(
      lenses, kalibr_second_from_first(cameras, chosen.front(), chosen.back()), request);
  if (calibration.is_order_in_doubt) std::ranges::reverse(chosen);
  calibration.time_shifts_ns = {kalibr_time_shift_ns(cameras[chosen.front()]),
                                kalibr_time_shift_ns(cameras[chosen.back()])};
  return calibration;
}

StatedCalibration read_euroc_sensors(const CalibrationRequest& request) {
  std::vector<Lens> lenses;
  std::vector<Pose> imu_from_camera;
  for (const std::filesystem::path& path : camera_files(request)) {
    const YamlMap camera(path);
    lenses.push_back(kalibr_lens(camera, "distortion_coefficients"));
    imu_from_camera.push_back(kalibr_pose(camera, "T_BS"));
  }
  return rectified_as_requested(lenses, imu_from_camera.back().inverse() * imu_from_camera.front(),
                                request);
}

}  // namespace cairn
