#include "nodes/orb_tracking/features/sensed_depth.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <span>

namespace cairn {

std::optional<Surface> sensed_surface(const DepthView& depth, const Camera& camera,
                                      const Eigen::Vector2d& pixel, double sigma) {
  constexpr int kRadiusPx = 3;
  constexpr std::size_t kWindow = (2 * kRadiusPx + 1) * (2 * kRadiusPx + 1);
  constexpr std::size_t kMinSamples = kWindow / 4;
  // A surface that is seen at a slant changes its depth by less than this within the window.
  constexpr double kStepShare = 0.08;
  constexpr double kMaxScatterSigmas = 3;
  const Eigen::Vector2i centre = pixel.array().round().cast<int>();
  if (centre.minCoeff() < kRadiusPx || centre.x() >= depth.width - kRadiusPx ||
      centre.y() >= depth.height - kRadiusPx)
    return std::nullopt;
  std::array<Eigen::Vector3d, kWindow> samples;  // The offset in pixels, and the inverse depth.
  std::size_t count = 0;
  for (int y = centre.y() - kRadiusPx; y <= centre.y() + kRadiusPx; ++y) {
    for (int x = centre.x() - kRadiusPx; x <= centre.x() + kRadiusPx; ++x) {
      if (const float depth_m = depth.at(x, y); depth_m > 0)
        samples.at(count++) = {x - pixel.x(), y - pixel.y(), 1 / depth_m};
    }
  }
  if (count < kMinSamples) return std::nullopt;
  const std::span measured(samples.data(), count);
  const auto near = measured.begin() + kMinSamples / 2;
  std::ranges::nth_element(measured, near, std::greater(),
                           [](const Eigen::Vector3d& one) { return one.z(); });
  const double nearness = near->z();

  // The damping keeps a plane through a strip of samples from tipping.
  Eigen::Matrix3d hessian = Eigen::Vector3d(4, 4, 0).asDiagonal();
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  double squares = 0;
  for (const Eigen::Vector3d& sample : measured) {
    const double beyond = sample.z() - nearness;
    if (std::abs(beyond) > kStepShare * nearness + kMaxScatterSigmas * sigma) continue;
    const Eigen::Vector3d place(sample.x(), sample.y(), 1);
    hessian += place * place.transpose();
    sum += beyond * place;
    squares += beyond * beyond;
  }
  const Eigen::Vector3d plane = hessian.ldlt().solve(sum);
  const double used = hessian(2, 2);
  const double tolerated = kMaxScatterSigmas * sigma + kStepShare / 8 * nearness;
  if (used < kMinSamples || squares - plane.dot(sum) > used * tolerated * tolerated)
    return std::nullopt;
  Surface surface{camera.ray(pixel), nearness + plane.z(), Slant{}};
  // The depths at an edge tell little of the slant.
  if (used == static_cast<double>(count))
    surface.slant.slope = plane.head<2>().cwiseProduct(Eigen::Vector2d(camera.fx, camera.fy));
  return surface;
}

}  // namespace cairn
