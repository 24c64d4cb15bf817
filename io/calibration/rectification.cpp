#include "io/calibration/rectification.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "io/images/image_codec.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

bool same_pinhole(const Camera& a, const Camera& b) {
  return a.width == b.width && a.height == b.height && a.fx == b.fx && a.fy == b.fy &&
         a.cx == b.cx && a.cy == b.cy &&
         a.body_from_camera.linear().isApprox(b.body_from_camera.linear(), 1e-9);
}

/// Whether the whole border of `rectified` was recorded, inside the rim where a lens folds back.
bool lens_fills(const Lens& lens, const Camera& rectified) {
  constexpr int kSteps = 16;
  const LensWarp warp(lens, rectified);
  const Eigen::AlignedBox2d image(
      Eigen::Vector2d::Zero(), Eigen::Vector2d(lens.camera.width - 1.0, lens.camera.height - 1.0));
  const Eigen::Array2d last(rectified.width - 1, rectified.height - 1);
  for (int i = 0; i <= kSteps; ++i) {
    const double along = static_cast<double>(i) / kSteps;
    for (const Eigen::Array2d& share : {Eigen::Array2d(along, 0), Eigen::Array2d(along, 1),
                                        Eigen::Array2d(0, along), Eigen::Array2d(1, along)}) {
      const Eigen::Vector2d pixel = share * last;
      const auto recorded = warp.to_recorded(pixel);
      if (!recorded || !image.contains(*recorded)) return false;
      const auto back = warp.to_rectified(*recorded);
      if (!back || (*back - pixel).norm() > 0.1) return false;
    }
  }
  return true;
}

/// Zooms in from the widest view until every lens fills it.
Camera widest_filled_view(const std::vector<Lens>& lenses, const Pose& body_from_rectified) {
  constexpr double kMaxHalfViewRad = 50 * std::numbers::pi / 180;
  constexpr double kZoomStep = 1.01;
  constexpr int kMaxZoomSteps = 600;
  Camera view = lenses.front().camera;
  view.body_from_camera = body_from_rectified;
  const auto all_lenses = [&](auto test) { return std::ranges::all_of(lenses, test); };
  if (all_lenses([&](const Lens& lens) {
        return lens.model == LensModel::kNone && same_pinhole(lens.camera, view);
      })) {
    return view;
  }
  view.cx = (view.cx + lenses.back().camera.cx) / 2;
  view.cy = (view.cy + lenses.back().camera.cy) / 2;
  view.fx = view.fy = view.width / 2.0 / std::tan(kMaxHalfViewRad);
  for (int step = 0; step < kMaxZoomSteps; ++step) {
    if (all_lenses([&](const Lens& lens) { return lens_fills(lens, view); })) return view;
    view.fx = view.fy = view.fx * kZoomStep;
  }
  throw CalibrationError(
      "the cameras share no view to rectify into; check their rotation, principal points and "
      "image size");
}

/// x runs along the baseline, and z as near as it can to the mean of the optical axes.
Pose left_from_rectified(const Pose& left_from_right) {
  const Eigen::Vector3d baseline = left_from_right.translation();
  if (baseline.tail<2>().norm() > std::abs(baseline.x())) {
    throw CalibrationError(
        "the second camera is above, below or ahead of the first; Cairn needs them side by side");
  }
  check_baseline(std::copysign(baseline.norm(), baseline.x()));
  if (left_from_right.linear()(2, 2) < 0.5) {
    throw CalibrationError("the cameras look more than 60 degrees apart; choose a stereo pair");
  }
  const Eigen::Vector3d ahead = Eigen::Vector3d::UnitZ() + left_from_right.linear().col(2);
  const Eigen::Vector3d x = baseline.normalized();
  const Eigen::Vector3d y = ahead.cross(x).normalized();
  Pose pose = Pose::Identity();
  pose.linear() << x, y, x.cross(y);
  return pose;
}

Calibration calibration_of(const std::vector<Lens>& lenses, const Rig& rig) {
  Calibration calibration{lenses, rig};
  drop_idle_lenses(calibration);
  return calibration;
}

}  // namespace

void check_pinhole(const Camera& camera) {
  if (std::min(camera.width, camera.height) < 1 ||
      std::cmp_greater(std::max(camera.width, camera.height), kMaxImageSide)) {
    throw CalibrationError(fmt::format("the image size is {} x {}; a side may be 1 to {} pixels",
                                       camera.width, camera.height, kMaxImageSide));
  }
  const bool finite = std::isfinite(camera.fx + camera.fy + camera.cx + camera.cy);
  if (!finite || camera.fx <= 0 || camera.fy <= 0) {
    throw CalibrationError("a camera has no focal length; calibrate it");
  }
}

void check_baseline(double baseline_m) {
  constexpr double kMaxBaselineM = 10;
  if (!std::isfinite(baseline_m) || std::abs(baseline_m) < 1e-4) {
    throw CalibrationError(
        "the cameras have no baseline; give it with --baseline, or calibrate them as a stereo "
        "pair");
  }
  if (baseline_m < 0) {
    throw CalibrationError(
        "the right camera lies to the left of the left one; are the two swapped, or is the "
        "transform between them inverted?");
  }
  if (baseline_m > kMaxBaselineM) {
    throw CalibrationError(fmt::format(
        "the baseline is {:.1f} m; if that is millimetres, give it in metres with --baseline",
        baseline_m));
  }
}

Pose checked_pose(const Eigen::Matrix3d& matrix, const Eigen::Vector3d& translation) {
  if (!matrix.allFinite() || !matrix.isUnitary(1e-3) || matrix.determinant() < 0) {
    throw CalibrationError("a matrix that should be a rotation is none; check its numbers");
  }
  return make_pose(Eigen::Quaterniond(matrix).normalized(), translation);
}

Lens make_lens(const Camera& camera, std::string_view model, std::span<const double> coefficients) {
  constexpr std::array kFisheye{"equidistant",   "equi",           "fisheye",
                                "kannalabrandt", "kannalabrandt4", "opencvfisheye"};
  constexpr std::array kRadial{"plumbbob",     "rationalpolynomial",
                               "radtan",       "radialtangential",
                               "brownconrady", "opencv",
                               "none",         ""};
  // RealSense's variants differ from it only in what they do with the coefficients.
  constexpr std::array kRadialIfZero{"modifiedbrownconrady", "inversebrownconrady"};
  check_pinhole(camera);
  std::string name = lower_case(model);
  std::erase_if(name, [](char c) { return c == ' ' || c == '_' || c == '-'; });
  if (name == "none") coefficients = {};
  const bool is_unclear = name.empty() && coefficients.size() == 4;
  while (!coefficients.empty() && coefficients.back() == 0) {
    coefficients = coefficients.first(coefficients.size() - 1);
  }
  const bool fisheye = std::ranges::count(kFisheye, name) > 0;
  const bool is_radial = std::ranges::count(kRadial, name) > 0 ||
                         (coefficients.empty() && std::ranges::count(kRadialIfZero, name) > 0);
  if ((!fisheye && !is_radial) || (is_unclear && coefficients.size() > 2)) {
    throw CalibrationError(
        fmt::format("the distortion model is {}; Cairn knows plumb_bob (radtan), "
                    "rational_polynomial and equidistant",
                    excerpt(model)));
  }
  const std::size_t most = fisheye ? 4 : 8;
  if (coefficients.size() > most ||
      !std::ranges::all_of(coefficients, [](double value) { return std::isfinite(value); })) {
    throw CalibrationError(
        fmt::format("this lens model takes at most {} coefficients, all finite", most));
  }
  const LensModel radial = coefficients.empty() ? LensModel::kNone : LensModel::kRadialTangential;
  return {
      camera, fisheye ? LensModel::kFisheye : radial, {coefficients.begin(), coefficients.end()}};
}

Calibration rectified_calibration(Lens left, Lens right, const Pose& right_from_left,
                                  const Pose& body_from_left) {
  const Pose left_from_right = right_from_left.inverse();
  left.camera.body_from_camera = body_from_left;
  right.camera.body_from_camera = body_from_left * left_from_right;
  const std::vector<Lens> lenses{std::move(left), std::move(right)};
  const Camera view =
      widest_filled_view(lenses, body_from_left * left_from_rectified(left_from_right));
  return calibration_of(lenses, make_stereo_rig(view, left_from_right.translation().norm()));
}

Calibration rectified_calibration(Lens lens, const Pose& body_from_camera) {
  lens.camera.body_from_camera = body_from_camera;
  const std::vector<Lens> lenses{std::move(lens)};
  return calibration_of(lenses, {widest_filled_view(lenses, body_from_camera)});
}

void drop_idle_lenses(Calibration& calibration) {
  for (std::size_t i = 0; i < calibration.lenses.size(); ++i) {
    const Lens& lens = calibration.lenses[i];
    const Camera rectified = calibration.rectified[i];
    if (lens.model != LensModel::kNone) return;
    if (!same_pinhole(lens.camera, rectified)) return;
  }
  calibration.lenses.clear();
}

}  // namespace cairn
