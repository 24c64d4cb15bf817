#include "io/calibration/camera_info.h"

#include <fmt/format.h>
#include <algorithm>
#include <climits>
#include "io/calibration/calibration_formats.h"

namespace cairn {
namespace {

bool is_unset(std::span<const double> matrix) {
  return std::ranges::all_of(matrix, [](double value) { return value == 0; });
}

/// From a 3 x 3 or 3 x 4 matrix.
Camera info_pinhole(const CameraInfo& info, std::span<const double> matrix) {
  const std::size_t columns = matrix.size() / 3;
  Camera camera{.width = static_cast<int>(std::min<std::uint32_t>(info.width, INT_MAX)),
                .height = static_cast<int>(std::min<std::uint32_t>(info.height, INT_MAX)),
                .fx = matrix[0],
                .fy = matrix[columns + 1],
                .cx = matrix[2],
                .cy = matrix[columns + 2]};
  check_pinhole(camera);
  return camera;
}

Camera info_rectified(const CameraInfo& info) {
  return is_unset(info.p) ? info_pinhole(info, info.k) : info_pinhole(info, info.p);
}

Pose rectified_from_recorded(const CameraInfo& info) {
  if (is_unset(info.r)) return Pose::Identity();
  return checked_pose(Eigen::Matrix3d(info.r.data()).transpose(), Eigen::Vector3d::Zero());
}

/// Of the second camera along the first one's x. Drivers differ in its sign, and in which camera
/// carries it.
double stated_offset_m(const CameraInfo& first, const CameraInfo& second) {
  const auto offset_m = [](const CameraInfo& info) { return -info.p[3] / info_rectified(info).fx; };
  return offset_m(second) - offset_m(first);
}

void check_same_projection(const Camera& left, const Camera& right) {
  const Eigen::Vector4d difference(left.fx - right.fx, left.fy - right.fy, left.cx - right.cx,
                                   left.cy - right.cy);
  if (difference.norm() > 1e-2) {
    throw CalibrationError(
        "the two projection matrices differ in focal length or centre, so the images are no "
        "rectified pair; use the raw images");
  }
}

Lens info_lens(const CameraInfo& info) {
  return make_lens(info_pinhole(info, info.k), info.distortion_model, info.d);
}

Calibration rectified_as_stated(const std::vector<CameraInfo>& cameras,
                                const CalibrationRequest& request, double baseline_m) {
  Camera view = info_rectified(cameras.front());
  view.body_from_camera = request.body_from_left;
  if (!request.images_are_rectified)
    view.body_from_camera =
        request.body_from_left * rectified_from_recorded(cameras.front()).inverse();
  if (cameras.size() == 2) check_baseline(baseline_m);
  Calibration calibration{.rectified =
                              cameras.size() == 1 ? Rig{view} : make_stereo_rig(view, baseline_m)};
  if (request.images_are_rectified) {
    check_same_projection(view, info_rectified(cameras.back()));
    return calibration;
  }
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    calibration.lenses.emplace_back(info_lens(cameras[i])).camera.body_from_camera =
        calibration.rectified[i].body_from_camera * rectified_from_recorded(cameras[i]);
  }
  drop_idle_lenses(calibration);
  return calibration;
}

}  // namespace

StatedCalibration calibration_from_camera_info(std::vector<CameraInfo> cameras,
                                               const CalibrationRequest& request,
                                               std::optional<Pose> left_from_right) {
  constexpr double kShortestM = 1e-3;  // Less is a Tx that lacks its factor of the focal length.
  constexpr double kToleratedShare = 0.02;
  if (cameras.size() == 1) return {rectified_as_stated(cameras, request, 0)};
  if (left_from_right && left_from_right->translation().norm() < kShortestM)
    left_from_right.reset();
  double stated_m = stated_offset_m(cameras[0], cameras[1]);
  if (std::abs(stated_m) < kShortestM) stated_m = 0;
  const double framed_m = left_from_right ? left_from_right->translation().norm() : 0;
  const bool is_order_in_doubt =
      stated_m < 0 || (left_from_right && left_from_right->translation().x() < 0);

  const auto is_unturned = [](const CameraInfo& info) {
    return rectified_from_recorded(info).isApprox(Pose::Identity());
  };
  if (stated_m == 0 && !request.images_are_rectified && std::ranges::all_of(cameras, is_unturned)) {
    // Each was calibrated on its own, so their rectification is not a pair's.
    return rectified_as_requested({info_lens(cameras[0]), info_lens(cameras[1])},
                                  left_from_right.value_or(Pose::Identity()).inverse(), request);
  }
  // A Tx that is off by more than a factor of two is in another unit.
  const bool trusts_frames =
      framed_m > 0 && !(std::abs(stated_m) > framed_m / 2 && std::abs(stated_m) < 2 * framed_m);
  const double own_m = trusts_frames ? framed_m : std::abs(stated_m);
  if (request.is_reversed && is_order_in_doubt) std::ranges::reverse(cameras);
  StatedCalibration calibration{
      rectified_as_stated(cameras, request, request.baseline_m > 0 ? request.baseline_m : own_m),
      is_order_in_doubt};
  if (request.baseline_m == 0 && framed_m == 0 && cameras[0].p[3] == -cameras[1].p[3]) {
    calibration.warnings.push_back(
        fmt::format("both cameras carry a Tx, which together give a baseline of {:.4g} m; if it is "
                    "half of that, give it with --baseline",
                    own_m));
  }
  if (request.baseline_m == 0 && stated_m != 0 && framed_m > 0 &&
      std::abs(std::abs(stated_m) / framed_m - 1) > kToleratedShare) {
    calibration.warnings.push_back(
        fmt::format("the CameraInfo gives a baseline of {:.4g} m and /tf_static one of {:.4g} m; "
                    "{:.4g} m is used, unless you give --baseline",
                    std::abs(stated_m), framed_m, own_m));
  }
  return calibration;
}

}  // namespace cairn
