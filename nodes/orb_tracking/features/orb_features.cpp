#include "nodes/orb_tracking/features/orb_features.h"

#include <algorithm>

#include "nodes/orb_tracking/features/simd.h"

namespace cairn {
namespace {

constexpr int kMaxMatchBits = 64;
constexpr double kMaxShareOfRunnerUp = 0.85;
constexpr int kStripPx = 32;

CAIRN_SIMD_CLONES int count_differing_bits(const OrbDescriptor& a, const OrbDescriptor& b) {
  return hamming_distance(a, b);
}

}  // namespace

OrbFeatures::OrbFeatures(const Pyramid& image, int min_contrast, const ImageMask& mask)
    : coarse_(image.coarse()),
      corners_(detect_fast_corners(coarse_, min_contrast, kOrbRadius + 1)) {
  if (!mask.cells.empty()) {
    std::erase_if(corners_,
                  [&](const Corner& corner) { return mask.hides(fine_from_coarse(corner.pixel)); });
  }
  descriptors_.resize(corners_.size());
  strips_.resize(coarse_.width / kStripPx + 1);
  for (int i = 0; i < std::ssize(corners_); ++i)
    strips_[corners_[i].pixel.x() / kStripPx].push_back(i);
}

std::optional<Eigen::Vector2d> OrbFeatures::match(const OrbDescriptor& wanted,
                                                  const Eigen::Vector2d& around, double radius_px) {
  const Eigen::Vector2d centre = around / 2;
  const double radius = radius_px / 2;
  if (!centre.allFinite() || std::isnan(radius)) return std::nullopt;
  const auto strip_at = [&](double x) {
    return static_cast<int>(std::clamp<double>(x, 0, coarse_.width)) / kStripPx;
  };
  const auto is_above = [&](int i) { return corners_[i].pixel.y() < centre.y() - radius; };
  int best = 256;
  int runner_up = 256;
  Eigen::Vector2i best_pixel = Eigen::Vector2i::Zero();
  for (int strip = strip_at(centre.x() - radius); strip <= strip_at(centre.x() + radius); ++strip) {
    for (auto i = std::ranges::partition_point(strips_[strip], is_above); i != strips_[strip].end();
         ++i) {
      const Eigen::Vector2i& pixel = corners_[*i].pixel;
      if (pixel.y() > centre.y() + radius) break;
      if (std::abs(pixel.x() - centre.x()) > radius) continue;
      std::optional<OrbDescriptor>& descriptor = descriptors_[*i];
      if (!descriptor) descriptor = describe(coarse_, pixel);
      const int distance = count_differing_bits(wanted, *descriptor);
      runner_up = std::min(runner_up, std::max(best, distance));
      if (distance < best) {
        best = distance;
        best_pixel = pixel;
      }
    }
  }
  if (best > kMaxMatchBits || best >= kMaxShareOfRunnerUp * runner_up) return std::nullopt;
  return fine_from_coarse(best_pixel);
}

}  // namespace cairn
