// The two forms in which ROS saves a CameraInfo: YAML, and the calibrator's ost.txt.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "io/calibration/calibration_formats.h"
#include "io/calibration/camera_info.h"
#include "io/text/number_style.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"
#include "io/text/yaml_map.h"

namespace cairn {
namespace {

std::uint32_t to_image_side(double pixels) {
  return static_cast<std::uint32_t>(std::clamp(pixels, 0.0, 1e9));
}

CameraInfo yaml_camera_info(const YamlMap& file) {
  CameraInfo info{.width = to_image_side(file.numbers("image_width", 1)[0]),
                  .height = to_image_side(file.numbers("image_height", 1)[0]),
                  .distortion_model = named_lens_model(file).value_or("plumb_bob")};
  const auto fill = [&](const std::string& key, std::span<double> matrix) {
    if (file.has(key)) std::ranges::copy(file.numbers(key, matrix.size()), matrix.begin());
  };
  fill("camera_matrix", info.k);
  fill("rectification_matrix", info.r);
  fill("projection_matrix", info.p);
  if (file.has("distortion_coefficients")) info.d = file.numbers("distortion_coefficients");
  return info;
}

/// The numbers under each heading of one camera.
using OstCamera = std::map<std::string, std::vector<double>>;

std::vector<OstCamera> read_ost_cameras(const std::filesystem::path& path) {
  std::vector<OstCamera> cameras;
  std::string heading;
  for (const TextLine& line : with_plain_numbers(path, read_lines(path))) {
    if (line.text == "[image]") cameras.emplace_back();
    const auto numbers = parse_finite_numbers(split_words(line.text));
    if (!numbers) {
      const bool numeric = line.text.find_first_of("+-.0123456789") == 0;
      if (numeric) fail_at(path, line.number, excerpt(line.text) + " should be numbers");
      heading = line.text;
    } else if (!cameras.empty()) {
      std::ranges::copy(*numbers, std::back_inserter(cameras.back()[heading]));
    }
  }
  if (cameras.empty() || cameras.size() > 2) {
    throw CalibrationError("it should hold one or two [image] sections");
  }
  return cameras;
}

CameraInfo ost_camera_info(OstCamera camera) {
  const auto sized = [&](const std::string& heading, std::size_t count) {
    if (camera[heading].size() == count) return camera[heading];
    throw CalibrationError(fmt::format("'{}' should be followed by {} numbers", heading, count));
  };
  CameraInfo info{.width = to_image_side(sized("width", 1)[0]),
                  .height = to_image_side(sized("height", 1)[0]),
                  .d = camera["distortion"]};
  // The file names no model, but the calibrator writes four coefficients only for a fisheye.
  if (info.d.size() == 4) info.distortion_model = "equidistant";
  std::ranges::copy(sized("camera matrix", 9), info.k.begin());
  std::ranges::copy(sized("rectification", 9), info.r.begin());
  std::ranges::copy(sized("projection", 12), info.p.begin());
  return info;
}

}  // namespace

StatedCalibration read_camera_info(const CalibrationRequest& request) {
  std::vector<CameraInfo> cameras;
  for (const std::filesystem::path& path : camera_files(request)) {
    cameras.push_back(yaml_camera_info(YamlMap(path)));
  }
  StatedCalibration calibration = calibration_from_camera_info(cameras, request);
  if (!calibration.lenses.empty())
    warn_if_model_is_unclear(YamlMap(request.path), cameras[0].d, calibration);
  return calibration;
}

StatedCalibration read_ost(const CalibrationRequest& request) {
  std::vector<CameraInfo> cameras;
  for (OstCamera& camera : read_ost_cameras(request.path)) {
    cameras.push_back(ost_camera_info(std::move(camera)));
  }
  return calibration_from_camera_info(cameras, request);
}

}  // namespace cairn
