// Kalibr's camchain and EuRoC's sensor.yaml, which describe a camera with the same keys.
#include <algorithm>
#include <cmath>

#include "engine/errors.h"
#include "io/calibration/calibration_formats.h"
#include "io/text/numbers.h"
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

bool has_kalibr_imu(const YamlMap& camera) {
  return camera.has("T_cam_imu") || camera.has("T_imu_cam");
}

/// The cameras can be used without it.
std::optional<Pose> if_well_formed(Pose (&read)(const YamlMap&), const YamlMap& camera) try {
  return read(camera);
} catch (const std::runtime_error&) {
  return std::nullopt;
}

/// Nothing unless the file holds only numbers.
std::optional<Pose> read_bare_pose(const std::filesystem::path& path) {
  std::vector<double> numbers;
  for (const TextLine& line : read_lines(path)) {
    const auto row = parse_finite_numbers(split_words(line.text, " \t,;[]"));
    if (!row) return std::nullopt;
    numbers.insert(numbers.end(), row->begin(), row->end());
  }
  if (numbers.size() == 12) numbers.insert(numbers.end(), {0, 0, 0, 1});
  const Eigen::Matrix4d matrix = numbers.size() == 16
                                     ? Eigen::Matrix4d(Eigen::Matrix4d(numbers.data()).transpose())
                                     : Eigen::Matrix4d::Zero();
  if (!matrix.row(3).isApprox(Eigen::RowVector4d::UnitW(), 1e-6))
    throw CalibrationError(
        "expected the 3 or 4 rows of camera_from_imu, of which a fourth is 0 0 0 1");
  return checked_pose(matrix.topLeftCorner<3, 3>(), matrix.topRightCorner<3, 1>());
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
  if (has_kalibr_imu(cameras[chosen.front()]))
    calibration.camera_from_imu = if_well_formed(kalibr_camera_from_imu, cameras[chosen.front()]);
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
  StatedCalibration calibration = rectified_as_requested(
      lenses, imu_from_camera.back().inverse() * imu_from_camera.front(), request);
  calibration.camera_from_imu =
      (calibration.is_order_in_doubt ? imu_from_camera.back() : imu_from_camera.front()).inverse();
  return calibration;
}

ImuMounting read_imu_mounting(const std::filesystem::path& path,
                              const StatedCalibration& cameras) try {
  if (const std::optional<Pose> bare = read_bare_pose(path))
    return {*bare, cameras.time_shifts_ns[0]};
  const YamlMap file(path);
  if (file.has("T_BS") && file.text("sensor_type", "") != "imu")
    return {kalibr_pose(file, "T_BS").inverse()};
  if (file.has("T_BS")) {
    if (!cameras.camera_from_imu)
      file.reject("T_BS", "places the IMU but not the camera; give the camera's sensor.yaml");
    return {*cameras.camera_from_imu * kalibr_pose(file, "T_BS")};
  }
  const char* left = cameras.is_order_in_doubt && file.has("cam1") ? "cam1" : "cam0";
  const YamlMap camera = file.has(left) ? file.section(left) : file;
  if (!has_kalibr_imu(camera))
    camera.reject("T_cam_imu", "should be given, as in Kalibr's camchain-imucam.yaml");
  return {kalibr_camera_from_imu(camera), kalibr_time_shift_ns(camera)};
} catch (const CalibrationError& error) {
  throw InputError(path.string() + ": " + error.what());
}

}  // namespace cairn
