#include "nodes/orb_tracking/features/orb_descriptor.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "nodes/orb_tracking/features/simd.h"

namespace cairn {
namespace {

constexpr int kWindowSide = 16;
constexpr int kWindowArea = kWindowSide * kWindowSide;
constexpr int kProbes = 64;
constexpr double kDirectionStepRad = 2 * std::numbers::pi / kOrbDirections;

/// The pixels around a corner, which lies at (kOrbRadius, kOrbRadius).
using OrbWindow = std::array<std::uint8_t, kWindowArea>;

struct OrbPattern {
  /// For each direction, where in the window the probes lie.
  std::array<std::array<std::uint8_t, kProbes>, kOrbDirections> probes{};
  /// Each pixel's offset from the corner, and 0 outside the disc.
  std::array<std::int16_t, kWindowArea> x{};
  std::array<std::int16_t, kWindowArea> y{};
};

/// The probes lie on a sunflower spiral, which covers the disc evenly, in a shuffled order.
OrbPattern make_orb_pattern() {
  std::array<Eigen::Vector2d, kProbes> spiral;
  std::minstd_rand random(1);  // NOLINT(cert-msc51-cpp): the pattern must never change.
  for (int i = 0; i < kProbes; ++i) {
    const Eigen::Vector2d spoke(kOrbRadius * std::sqrt((i + 0.5) / kProbes), 0);
    spiral[i] = Eigen::Rotation2Dd(2 * std::numbers::pi * std::numbers::phi * i) * spoke;
    std::swap(spiral[i], spiral[random() % (i + 1)]);
  }
  OrbPattern pattern;
  for (int direction = 0; direction < kOrbDirections; ++direction) {
    for (int i = 0; i < kProbes; ++i) {
      const Eigen::Vector2d offset = Eigen::Rotation2Dd(direction * kDirectionStepRad) * spiral[i];
      const Eigen::Vector2i place = offset.array().round().cast<int>() + kOrbRadius;
      pattern.probes[direction][i] = place.y() * kWindowSide + place.x();
    }
  }
  for (int i = 0; i < kWindowArea; ++i) {
    const Eigen::Vector2i offset(i % kWindowSide - kOrbRadius, i / kWindowSide - kOrbRadius);
    if (offset.squaredNorm() > kOrbRadius * (kOrbRadius + 1)) continue;
    pattern.x[i] = static_cast<std::int16_t>(offset.x());
    pattern.y[i] = static_cast<std::int16_t>(offset.y());
  }
  return pattern;
}

const OrbPattern& orb_pattern() {
  static const OrbPattern pattern = make_orb_pattern();
  return pattern;
}

OrbWindow cut_window(const GreyView& image, const Eigen::Vector2i& pixel) {
  OrbWindow window{};
  for (int row = 0; row <= 2 * kOrbRadius; ++row) {
    std::memcpy(&window[static_cast<std::size_t>(row) * kWindowSide],
                image.at(pixel.x() - kOrbRadius, pixel.y() - kOrbRadius + row), kWindowSide);
  }
  return window;
}

/// The step nearest to the angle of (x, y). It is found in the first octant, and mirrored.
int direction_of(int x, int y) {
  static_assert(kOrbDirections == 32);
  constexpr std::array kSlopesBetweenSteps{0.09849140F, 0.30334668F, 0.53451114F, 0.82067879F};
  const auto [across, along] = std::minmax({std::abs(x), std::abs(y)});
  int step = 0;
  for (const float slope : kSlopesBetweenSteps)
    step += static_cast<float>(across) > slope * static_cast<float>(along) ? 1 : 0;
  if (std::abs(y) > std::abs(x)) step = kOrbDirections / 4 - step;
  if (x < 0) step = kOrbDirections / 2 - step;
  return (y < 0 ? kOrbDirections - step : step) % kOrbDirections;
}

int centroid_direction(const OrbWindow& window) {
  const OrbPattern& pattern = orb_pattern();
  int moment_x = 0;
  int moment_y = 0;
  for (int i = 0; i < kWindowArea; ++i) {
    moment_x += pattern.x[i] * window[i];
    moment_y += pattern.y[i] * window[i];
  }
  return direction_of(moment_x, moment_y);
}

/// Compares each probe with four others. They lie at fixed distances in the list, so that 32
/// comparisons are one instruction.
OrbDescriptor compare_probes(const OrbWindow& window, int direction) {
  const auto& probes = orb_pattern().probes[direction];
  std::array<std::uint8_t, kProbes + simd::kByteLanes> grey;
  for (int i = 0; i < kProbes; ++i) grey[i] = window[probes[i]];
  std::memcpy(&grey[kProbes], grey.data(), simd::kByteLanes);
  simd::Bytes bits{};
  for (const int first : {0, simd::kByteLanes}) {
    for (const int distance : {1, 5, 13, 27}) {
      const auto darker =
          simd::load<simd::Bytes>(&grey[first]) < simd::load<simd::Bytes>(&grey[first + distance]);
      bits = bits + bits + (simd::load<simd::Bytes>(&darker) & 1);
    }
  }
  return {simd::load<decltype(OrbDescriptor::bits)>(&bits), direction};
}

CAIRN_SIMD_CLONES OrbDescriptor describe_window(const OrbWindow& window) {
  return compare_probes(window, centroid_direction(window));
}

}  // namespace

OrbDescriptor describe(const GreyView& image, const Eigen::Vector2i& pixel) {
  return describe_window(cut_window(image, pixel));
}

OrbDescriptor describe(const GreyView& image, const Eigen::Vector2i& pixel, int direction) {
  return compare_probes(cut_window(image, pixel), direction);
}

std::optional<OrbDescriptor> describe_magnified(const Pyramid& image, const Eigen::Vector2d& pixel,
                                                double magnification) {
  constexpr int kSide = 2 * kOrbRadius + 3;
  constexpr int kMiddle = kSide / 2;
  // The level whose pixels are nearer in size to the samples.
  const bool is_fine = magnification > 1.6;
  const GreyView source = is_fine ? image.fine() : image.coarse();
  const double spacing = (is_fine ? 2 : 1) / magnification;
  const Eigen::Array2d first = pixel.array() / (is_fine ? 1 : 2) - kMiddle * spacing;
  const Eigen::Array2d last = first + (kSide - 1) * spacing;
  if ((first < 0).any() || last.x() >= source.width - 1 || last.y() >= source.height - 1)
    return std::nullopt;
  std::array<std::uint8_t, std::size_t{kSide} * kSide> window{};
  for (int i = 0; i < kSide * kSide; ++i) {
    const Eigen::Array2d at = first + spacing * Eigen::Array2i(i % kSide, i / kSide).cast<double>();
    const Eigen::Array2i whole = at.cast<int>();
    const Eigen::Array2d share = at - whole.cast<double>();
    const auto along_row = [&](int y) {
      return std::lerp(*source.at(whole.x(), y), *source.at(whole.x() + 1, y), share.x());
    };
    window.at(i) = static_cast<std::uint8_t>(
        std::lround(std::lerp(along_row(whole.y()), along_row(whole.y() + 1), share.y())));
  }
  return describe({window.data(), kSide, kSide}, {kMiddle, kMiddle});
}

}  // namespace cairn
