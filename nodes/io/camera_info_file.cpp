#include "nodes/io/camera_info_file.h"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>

#include "nodes/io/image_codec.h"
#include "nodes/io/text_file.h"

namespace cairn {
namespace {

/// Thrown as yaml-cpp's own errors are, so that one handler adds the file's name.
[[noreturn]] void reject_yaml(const YAML::Node& node, const std::string& problem) {
  throw YAML::Exception(node ? node.Mark() : YAML::Mark::null_mark(), problem);
}

std::vector<double> yaml_numbers(const YAML::Node& file, const std::string& key) {
  const YAML::Node node = file[key];
  if (!node || !node.IsMap() || !node["data"] || !node["data"].IsSequence()) {
    reject_yaml(node, key + " should hold a list named data");
  }
  std::vector<double> numbers;
  for (const YAML::Node& item : node["data"]) {
    numbers.push_back(item.as<double>(NAN));
    if (!std::isfinite(numbers.back())) reject_yaml(item, key + " should hold only numbers");
  }
  return numbers;
}

/// The first three columns of a matrix with three rows.
Eigen::Matrix3d yaml_matrix(const YAML::Node& file, const std::string& key, std::size_t columns) {
  const std::vector<double> numbers = yaml_numbers(file, key);
  if (numbers.size() != 3 * columns) {
    reject_yaml(file[key], fmt::format("{} should hold {} numbers", key, 3 * columns));
  }
  return Eigen::Matrix3d::NullaryExpr(
      [&](std::size_t row, std::size_t column) { return numbers[row * columns + column]; });
}

int yaml_image_side(const YAML::Node& file, const std::string& key) {
  const auto side = file[key].as<std::uint32_t>(0);
  if (side == 0 || side > kMaxImageSide) {
    reject_yaml(file[key], fmt::format("{} should be 1 to {} pixels", key, kMaxImageSide));
  }
  return static_cast<int>(side);
}

Camera yaml_camera(const YAML::Node& file, const std::string& key, std::size_t columns,
                   const Pose& body_from_camera) {
  const Eigen::Matrix3d k = yaml_matrix(file, key, columns);
  if (k(0, 0) <= 0 || k(1, 1) <= 0) {
    reject_yaml(file[key], key + " has no focal length; calibrate the camera");
  }
  return {.width = yaml_image_side(file, "image_width"),
          .height = yaml_image_side(file, "image_height"),
          .fx = k(0, 0),
          .fy = k(1, 1),
          .cx = k(0, 2),
          .cy = k(1, 2),
          .body_from_camera = body_from_camera};
}

Pose yaml_recorded_from_rectified(const YAML::Node& file) {
  const std::string key = "rectification_matrix";
  if (!file[key]) return Pose::Identity();
  const Eigen::Matrix3d rotation = yaml_matrix(file, key, 3);
  if (!rotation.isUnitary(1e-3) || rotation.determinant() < 0) {
    reject_yaml(file[key], key + " is not a rotation");
  }
  return make_pose(Eigen::Quaterniond(rotation).conjugate(), Eigen::Vector3d::Zero());
}

msg::Lens yaml_lens(const YAML::Node& file, const Camera& recorded) {
  msg::Lens lens;
  *lens.mutable_camera() = to_message(recorded);
  const std::string key = "distortion_coefficients";
  if (!file[key]) return lens;
  const std::vector<double> coefficients = yaml_numbers(file, key);
  const auto model = file["distortion_model"].as<std::string>("plumb_bob");
  const bool fisheye = model == "equidistant" || model == "fisheye";
  if (!fisheye && model != "plumb_bob" && model != "rational_polynomial") {
    reject_yaml(file["distortion_model"],
                "distortion_model should be plumb_bob, rational_polynomial or equidistant");
  }
  const std::size_t most = fisheye ? 4 : 8;
  for (std::size_t i = 0; i < coefficients.size(); ++i) {
    if (i < most) {
      lens.add_distortion(coefficients[i]);
    } else if (coefficients[i] != 0) {
      reject_yaml(file[key], fmt::format("{} takes at most {} coefficients", model, most));
    }
  }
  if (fisheye) {
    lens.set_model(msg::Lens::FISHEYE);
  } else if (std::ranges::any_of(coefficients, [](double value) { return value != 0; })) {
    lens.set_model(msg::Lens::RADIAL_TANGENTIAL);
  }
  return lens;
}

msg::Calibration parse_camera_info(const YAML::Node& file, const Pose& body_from_camera) {
  const Camera recorded = yaml_camera(file, "camera_matrix", 3, body_from_camera);
  const Camera rectified = file["projection_matrix"]
                               ? yaml_camera(file, "projection_matrix", 4,
                                             body_from_camera * yaml_recorded_from_rectified(file))
                               : recorded;
  const msg::Lens lens = yaml_lens(file, recorded);
  msg::Calibration calibration;
  *calibration.mutable_rectified() = to_message(Rig{rectified});
  const bool same_pinhole = rectified.fx == recorded.fx && rectified.fy == recorded.fy &&
                            rectified.cx == recorded.cx && rectified.cy == recorded.cy &&
                            rectified.body_from_camera.isApprox(body_from_camera);
  if (lens.model() != msg::Lens::NONE || !same_pinhole) *calibration.add_lenses() = lens;
  return calibration;
}

}  // namespace

msg::Calibration read_camera_info(const CalibrationRequest& request) {
  try {
    return parse_camera_info(YAML::Load(read_text(request.path)), request.body_from_left);
  } catch (const YAML::Exception& error) {
    fail_at(request.path, 1 + std::max(error.mark.line, 0), error.msg);
  }
}

}  // namespace cairn
