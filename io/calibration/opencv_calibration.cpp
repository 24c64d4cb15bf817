// The results of cv::stereoCalibrate, in one file or in intrinsics.yml and extrinsics.yml, or of
// cv::calibrateCamera.
#include <fmt/format.h>

#include "io/calibration/calibration_formats.h"
#include "io/calibration/camera_info.h"
#include "io/text/yaml_map.h"

namespace cairn {
namespace {

std::vector<double> opencv_camera_numbers(const YamlMap& file, int camera,
                                          const std::vector<std::string>& names, bool is_matrix) {
  for (const std::string& name : names) {
    const std::string key = camera == 1 && file.has(name) ? name : name + std::to_string(camera);
    if (file.has(key)) return is_matrix ? file.numbers(key, 9) : file.numbers(key);
  }
  file.reject(names.front() + std::to_string(camera), "should be given, here or in intrinsics.yml");
}

std::vector<double> opencv_image_size(const YamlMap& file, std::span<const double> k,
                                      const CalibrationRequest& request) {
  if (file.has("image_width")) {
    return {file.numbers("image_width", 1)[0], file.numbers("image_height", 1)[0]};
  }
  for (const char* key : {"imageSize", "image_size"}) {
    if (file.has(key)) return file.numbers(key, 2);
  }
  if (request.image_width > 0) return {1.0 * request.image_width, 1.0 * request.image_height};
  if (request.may_guess_size) return {2 * k[2] + 1, 2 * k[5] + 1};
  throw CalibrationError("it holds no image size; add image_width and image_height");
}

/// R is a matrix, or a rotation vector.
Pose opencv_pose(const YamlMap& file) {
  const std::vector<double> shift = file.numbers("T", 3);
  if (file.numbers("R").size() != 3) return pose_from_rows(file.numbers("R", 9), shift);
  const Eigen::Vector3d turn(file.numbers("R").data());
  return checked_pose(Eigen::AngleAxisd(turn.norm(), turn.normalized()).matrix(),
                      Eigen::Vector3d(shift.data()));
}

}  // namespace

StatedCalibration read_opencv_stereo(const CalibrationRequest& request) {
  constexpr double kMaxPlausibleM = 1;
  const std::vector<std::filesystem::path> paths =
      request.path.filename().string().find("extrinsics") == std::string::npos
          ? camera_files(request)
          : with_partner_file(request.path);
  const YamlMap intrinsics(paths.front());
  const YamlMap extrinsics(paths.back());
  const bool is_lone = !extrinsics.has("R") && !intrinsics.has("M2") && !intrinsics.has("K2") &&
                       !intrinsics.has("cameraMatrix2");
  std::vector<Lens> lenses;
  std::vector<CameraInfo> projections;  // Of cv::stereoRectify.
  std::vector<double> size;
  std::vector<double> d;
  const auto with_warning = [&](StatedCalibration calibration) {
    warn_if_model_is_unclear(intrinsics, d, calibration);
    return calibration;
  };
  for (const int camera : {1, 2}) {
    const auto k = opencv_camera_numbers(intrinsics, camera, {"M", "K", "cameraMatrix"}, true);
    d = opencv_camera_numbers(intrinsics, camera, {"D", "distCoeffs"}, false);
    if (size.empty()) size = opencv_image_size(intrinsics, k, request);
    lenses.push_back(make_lens(pinhole_from_matrix(k, size[0], size[1]),
                               named_lens_model(intrinsics).value_or("radtan"), d));
    if (request.images_are_rectified && extrinsics.has("P1") && extrinsics.has("P2")) {
      const auto p = extrinsics.numbers("P" + std::to_string(camera), 12);
      projections.push_back({.width = static_cast<std::uint32_t>(lenses[0].camera.width),
                             .height = static_cast<std::uint32_t>(lenses[0].camera.height)});
      std::ranges::copy(p, projections.back().p.begin());
    }
    if (!request.left_only && !is_lone) continue;
    return projections.empty()
               ? with_warning(rectified_as_requested(lenses, Pose::Identity(), request))
               : calibration_from_camera_info(projections, request);
  }
  if (!extrinsics.has("R")) extrinsics.reject("R", "should be given, here or in extrinsics.yml");
  const Pose right_from_left = opencv_pose(extrinsics);
  const double length = right_from_left.translation().norm();
  if (request.baseline_m == 0 && length > kMaxPlausibleM) {
    extrinsics.reject("T", fmt::format("is {:.3g} long, which looks like chessboard squares or "
                                       "millimetres; give the baseline in metres with --baseline",
                                       length));
  }
  if (!projections.empty()) return calibration_from_camera_info(projections, request);
  return with_warning(rectified_as_requested(lenses, right_from_left, request));
}

}  // namespace cairn
