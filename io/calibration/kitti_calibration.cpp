// KITTI's two files: calib.txt of the benchmarks, and calib_cam_to_cam.txt of the raw data.
#include <fmt/format.h>

#include "io/calibration/calibration_formats.h"
#include "io/text/number_style.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

struct KittiEntry {
  std::size_t line = 0;
  std::vector<double> numbers;
};

KittiEntry read_kitti_entry(const std::filesystem::path& path, std::string_view name, int camera,
                            std::size_t count) {
  const std::string key = fmt::format("{}{}:", name, camera);
  for (const TextLine& line : with_plain_numbers(path, read_lines(path))) {
    if (!line.text.starts_with(key)) continue;
    const std::optional<std::vector<double>> numbers =
        parse_finite_numbers(split_words(std::string_view(line.text).substr(key.size())));
    if (!numbers || numbers->size() != count) {
      fail_at(path, line.number,
              fmt::format(
                  "{} should be followed by the {} numbers of its matrix, with spaces between them",
                  key, count));
    }
    return {line.number, *numbers};
  }
  throw InputError(
      fmt::format("{} has no line '{}'; add it for camera {}", path.string(), key, camera));
}

/// The rectified pair of two 3 x 4 projection matrices, without an image size.
StatedCalibration read_kitti_projections(const CalibrationRequest& request, std::string_view name) {
  using Projection = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>;
  const int camera = request.kitti_left_camera;
  const Projection left(read_kitti_entry(request.path, name, camera, 12).numbers.data());
  if (left(0, 0) <= 0 || left(1, 1) <= 0) {
    throw CalibrationError("the focal lengths (numbers 1 and 6) must be above 0");
  }
  const Camera pinhole{.fx = left(0, 0),
                       .fy = left(1, 1),
                       .cx = left(0, 2),
                       .cy = left(1, 2),
                       .body_from_camera = request.body_from_left};
  StatedCalibration calibration;
  if (request.left_only) {
    calibration.rectified = Rig{pinhole};
    return calibration;
  }
  const KittiEntry right_entry = read_kitti_entry(request.path, name, camera + 1, 12);
  const Projection right(right_entry.numbers.data());
  if (!left.leftCols<3>().isApprox(right.leftCols<3>(), 1e-6)) {
    fail_at(
        request.path, right_entry.line,
        "the two cameras differ in focal length or centre; give the matrices of a rectified pair");
  }
  double baseline_m = (left(0, 3) - right(0, 3)) / left(0, 0);
  if (request.baseline_m > 0) baseline_m = request.baseline_m;
  check_baseline(baseline_m);
  calibration.rectified = make_stereo_rig(pinhole, baseline_m);
  return calibration;
}

}  // namespace

StatedCalibration read_kitti_calibration(const CalibrationRequest& request) {
  return read_kitti_projections(request, "P");
}

StatedCalibration read_kitti_raw_calibration(const CalibrationRequest& request) {
  const auto entry = [&](std::string_view name, int side, std::size_t count) {
    return read_kitti_entry(request.path, name, request.kitti_left_camera + side, count).numbers;
  };
  const auto camera = [&](std::string_view size_name, int side) {
    const std::vector<double> size = entry(size_name, side, 2);
    return pinhole_from_matrix(entry("K_0", side, 9), size[0], size[1]);
  };
  // A drive comes rectified ("sync") or as recorded ("extract"), and only the size tells which.
  const Camera recorded = camera("S_0", 0);
  const Camera cropped = camera("S_rect_0", 0);
  if (request.image_width != recorded.width || request.image_height != recorded.height) {
    check_pinhole(cropped);
    StatedCalibration calibration = read_kitti_projections(request, "P_rect_0");
    calibration.set_image_size(cropped.width, cropped.height);
    return calibration;
  }
  const auto lens = [&](int side) {
    return make_lens(camera("S_0", side), "radtan", entry("D_0", side, 5));
  };
  const auto camera_from_first = [&](int side) {
    return pose_from_rows(entry("R_0", side, 9), entry("T_0", side, 3));
  };
  return rectified_as_requested({lens(0), lens(1)},
                                camera_from_first(1) * camera_from_first(0).inverse(), request);
}

}  // namespace cairn
