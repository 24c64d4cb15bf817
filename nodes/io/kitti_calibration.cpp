#include "nodes/io/kitti_calibration.h"

#include <fmt/format.h>

#include "engine/errors.h"
#include "nodes/io/numbers.h"
#include "nodes/io/text_file.h"

namespace cairn {
namespace {

struct KittiProjection {
  std::size_t line = 0;
  Eigen::Matrix<double, 3, 4, Eigen::RowMajor> matrix;
};

KittiProjection read_projection(const std::filesystem::path& path, int camera) {
  const std::string key = fmt::format("P{}:", camera);
  for (const TextLine& line : read_lines(path)) {
    if (!line.text.starts_with(key)) continue;
    const std::optional<std::vector<double>> numbers =
        parse_finite_numbers(split_words(std::string_view(line.text).substr(key.size())));
    if (!numbers || numbers->size() != 12) {
      fail_at(path, line.number, key + " should be followed by the 12 numbers of a 3 x 4 matrix");
    }
    KittiProjection projection{line.number, decltype(KittiProjection::matrix)(numbers->data())};
    if (projection.matrix(0, 0) <= 0 || projection.matrix(1, 1) <= 0) {
      fail_at(path, line.number, "the focal lengths (numbers 1 and 6) must be above 0");
    }
    return projection;
  }
  throw InputError(fmt::format("{} has no line '{}'; add the projection matrix of camera {}",
                               path.string(), key, camera));
}

double checked_baseline_m(const std::filesystem::path& path, const KittiProjection& left,
                          const KittiProjection& right) {
  constexpr double kMaxBaselineM = 10;
  if (!left.matrix.leftCols<3>().isApprox(right.matrix.leftCols<3>(), 1e-6)) {
    fail_at(
        path, right.line,
        "the two cameras differ in focal length or centre; give the matrices of a rectified pair");
  }
  const double baseline_m = (left.matrix(0, 3) - right.matrix(0, 3)) / left.matrix(0, 0);
  if (baseline_m <= 0) {
    fail_at(path, right.line,
            "the baseline is not positive; number 4 should be -fx * baseline. Are left and right "
            "swapped?");
  }
  if (baseline_m > kMaxBaselineM) {
    fail_at(path, right.line,
            fmt::format("the baseline is {:.1f} m; if that is millimetres, divide number 4 by 1000",
                        baseline_m));
  }
  return baseline_m;
}

}  // namespace

msg::Calibration read_kitti_calibration(const CalibrationRequest& request) {
  const KittiProjection left = read_projection(request.path, request.kitti_left_camera);
  const KittiProjection right = read_projection(request.path, request.kitti_left_camera + 1);
  const Camera camera{.fx = left.matrix(0, 0),
                      .fy = left.matrix(1, 1),
                      .cx = left.matrix(0, 2),
                      .cy = left.matrix(1, 2),
                      .body_from_camera = request.body_from_left};
  msg::Calibration calibration;
  *calibration.mutable_rectified() =
      to_message(make_stereo_rig(camera, checked_baseline_m(request.path, left, right)));
  return calibration;
}

}  // namespace cairn
