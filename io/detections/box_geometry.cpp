#include "io/detections/box_geometry.h"

#include <cmath>
#include <numbers>
#include <utility>

namespace cairn {
namespace {

std::optional<Eigen::AlignedBox2d> clip_to_image(const Eigen::AlignedBox2d& box,
                                                 const Camera& camera) {
  const Eigen::Vector2d last_pixel(camera.width - 1.0, camera.height - 1.0);
  const Eigen::AlignedBox2d inside = box.intersection({Eigen::Vector2d::Zero(), last_pixel});
  if (inside.isEmpty() || inside.sizes().minCoeff() < 1) return std::nullopt;
  return inside;
}

Eigen::AlignedBox2d in_pixels(const RecordedBox& box, const Camera& camera) {
  if (box.pixels.isEmpty()) return box.pixels;
  const Eigen::Vector2d size(camera.width, camera.height);
  if (!box.normalised) {
    if (box.image_size.isZero()) return box.pixels;
    const Eigen::Array2d scale = size.array() / box.image_size.array().cast<double>();
    return from_pixel_corners({((box.pixels.min().array() + 0.5) * scale).matrix(),
                               ((box.pixels.max().array() + 0.5) * scale).matrix()});
  }
  return from_pixel_corners(
      {box.pixels.min().cwiseProduct(size), box.pixels.max().cwiseProduct(size)});
}

/// Warps the ellipse inside the box. The corners show background, and would inflate the result.
Eigen::AlignedBox2d warp_box(const Eigen::AlignedBox2d& box, const LensWarp& warp) {
  constexpr int kSamples = 64;
  Eigen::AlignedBox2d warped;
  for (int i = 0; i < kSamples; ++i) {
    const double angle = 2 * std::numbers::pi * i / kSamples;
    const Eigen::Vector2d direction(std::cos(angle), std::sin(angle));
    const auto pixel = warp.to_rectified(box.center() + box.sizes().cwiseProduct(direction) / 2);
    if (pixel) warped.extend(*pixel);
  }
  return warped;
}

}  // namespace

std::optional<Eigen::AlignedBox2d> rectified_box(const RecordedBox& box,
                                                 const Calibration& calibration) {
  if (std::cmp_greater_equal(box.camera, calibration.rectified.size())) {
    return std::nullopt;
  }
  const auto camera = static_cast<int>(box.camera);
  const Camera& recording =
      box.is_rectified ? calibration.rectified[camera] : calibration.recording_camera(camera);
  auto recorded = clip_to_image(in_pixels(box, recording), recording);
  if (!recorded || calibration.lenses.empty() || box.is_rectified) return recorded;
  const Camera& rectified = calibration.rectified[camera];
  const LensWarp warp(calibration.lenses[camera], rectified);
  return clip_to_image(warp_box(*recorded, warp), rectified);
}

}  // namespace cairn
