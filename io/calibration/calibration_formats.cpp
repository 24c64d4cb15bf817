#include "io/calibration/calibration_formats.h"

#include <algorithm>
#include "io/text/text_file.h"
#include "io/text/yaml_map.h"

namespace cairn {
namespace {

/// `path` with `word` replaced in the name of the file or else of its folder, if that exists.
std::optional<std::filesystem::path> renamed_file(const std::filesystem::path& path,
                                                  std::string_view word, std::string_view other) {
  std::string text = (path.has_parent_path() ? path : absolute(path)).string();
  const std::size_t at = text.rfind(word);
  if (at == std::string::npos || std::ranges::count(text.substr(at), '/') > 1) return std::nullopt;
  text.replace(at, word.size(), other);
  std::error_code unreadable;
  if (!std::filesystem::is_regular_file(text, unreadable)) return std::nullopt;
  return text;
}

}  // namespace

std::vector<std::filesystem::path> with_partner_file(const std::filesystem::path& path) {
  using Names = std::pair<std::string_view, std::string_view>;
  for (const auto& [first, second] : {Names{"intrinsics", "extrinsics"}, Names{"left", "right"},
                                      Names{"Left", "Right"}, Names{"cam0", "cam1"}}) {
    if (const auto partner = renamed_file(path, first, second)) return {path, *partner};
    if (const auto partner = renamed_file(path, second, first)) return {*partner, path};
  }
  return {path};
}

std::vector<std::filesystem::path> camera_files(const CalibrationRequest& request) {
  return request.left_only ? std::vector{request.path} : with_partner_file(request.path);
}

StatedCalibration rectified_as_requested(const std::vector<Lens>& lenses, Pose right_from_left,
                                         const CalibrationRequest& request) {
  if (lenses.size() == 1) return {rectified_calibration(lenses[0], request.body_from_left)};
  if (request.baseline_m > 0) {
    const Eigen::Vector3d direction = right_from_left.translation().isZero(0)
                                          ? Eigen::Vector3d(-Eigen::Vector3d::UnitX())
                                          : right_from_left.translation().normalized();
    right_from_left.translation() = request.baseline_m * direction;
  }
  if (right_from_left.inverse().translation().x() < 0)
    return {rectified_calibration(lenses.at(1), lenses.at(0), right_from_left.inverse(),
                                  request.body_from_left),
            true};
  return {
      rectified_calibration(lenses.at(0), lenses.at(1), right_from_left, request.body_from_left)};
}

std::optional<std::string> named_lens_model(const YamlMap& file) {
  if (file.has("xi") || file.has("xi1")) return "omnidirectional";
  for (const char* key : {"fisheye_model", "fisheye", "is_fisheye"}) {
    const std::string value = lower_case(file.text(key, ""));
    if (value == "1" || value == "true") return "fisheye";
  }
  // A pinhole may have any distortion.
  for (const char* key : {"camera_model", "model_type", "lens_model", "model"}) {
    std::string value = file.text(key, "pinhole");
    if (!value.empty() && lower_case(value) != "pinhole") return value;
  }
  if (file.has("distortion_model")) return file.text("distortion_model", "");
  return file.has("fisheye_model") ? std::optional<std::string>("radtan") : std::nullopt;
}

void warn_if_model_is_unclear(const YamlMap& file, std::span<const double> coefficients,
                              StatedCalibration& calibration) {
  if (named_lens_model(file) || coefficients.size() != 4 ||
      (coefficients[2] == 0 && coefficients[3] == 0))
    return;
  calibration.warnings.emplace_back(
      "the calibration names no lens model, and its four coefficients are taken for k1, k2, p1 and "
      "p2; add `distortion_model: fisheye` if they are a fisheye's, or else `radtan`");
}

Camera pinhole_from_matrix(std::span<const double> k, double width, double height) {
  const auto side = [](double pixels) { return static_cast<int>(std::clamp(pixels, 0.0, 1e9)); };
  return {
      .width = side(width), .height = side(height), .fx = k[0], .fy = k[4], .cx = k[2], .cy = k[5]};
}

Pose pose_from_rows(std::span<const double> rotation, std::span<const double> translation) {
  return checked_pose(Eigen::Matrix3d(rotation.data()).transpose(),
                      Eigen::Vector3d(translation.data()));
}

}  // namespace cairn
