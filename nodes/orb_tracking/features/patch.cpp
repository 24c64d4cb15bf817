#include "nodes/orb_tracking/features/patch.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "nodes/orb_tracking/features/simd.h"

namespace cairn {
namespace {

constexpr float kPatchReach = (Patch::kSide - 1) / 2.0F;
constexpr float kMinPatchNorm = Patch::kSide / 2.0F;  // Half a grey level in each pixel.
static_assert(Patch::kArea % simd::kFloatLanes == 0);

struct PatchOffsets {
  std::array<float, Patch::kArea> x{};
  std::array<float, Patch::kArea> y{};
};

constexpr PatchOffsets kPatchOffsets = [] {
  PatchOffsets offsets;
  for (int row = 0, i = 0; row < Patch::kSide; ++row) {
    for (int column = 0; column < Patch::kSide; ++column, ++i) {
      offsets.x[i] = static_cast<float>(column) - kPatchReach;
      offsets.y[i] = static_cast<float>(row) - kPatchReach;
    }
  }
  return offsets;
}();

/// A convex patch is inside if its four corners are. Not a number counts as outside.
bool lands_inside(const GreyView& image, const PatchWarp& warp) {
  const Eigen::Array2f limit(image.width - 2, image.height - 2);
  for (const float x : {-kPatchReach, kPatchReach}) {
    for (const float y : {-kPatchReach, kPatchReach}) {
      const Eigen::Vector2f offset(x, y);
      const float depth = 1 + warp.perspective.dot(offset);
      const Eigen::Array2f pixel = warp.centre + warp.linear * offset / depth;
      const bool inside = depth > 0.5F && (pixel > 0.5F).all() && (pixel < limit).all();
      if (!inside) return false;
    }
  }
  return true;
}

/// Bilinear sampling in three loops, so that the first and the last become vector code.
CAIRN_SIMD_CLONES Patch::Values sample_patch(GreyView image, const PatchWarp& warp) {
  // The rows are seldom in the cache, and can be on their way during the first loop.
  const Eigen::Vector2i middle = warp.centre.cast<int>();
  const int last_row = std::min(middle.y() + Patch::kSide / 2 + 1, image.height - 1);
  for (int row = std::max(middle.y() - Patch::kSide / 2, 0); row <= last_row; ++row) {
    __builtin_prefetch(image.at(std::max(middle.x() - Patch::kSide / 2, 0), row));
    __builtin_prefetch(image.at(std::min(middle.x() + Patch::kSide / 2, image.width - 1), row));
  }
  std::array<int, Patch::kArea> index;
  std::array<float, Patch::kArea> right_share;
  std::array<float, Patch::kArea> lower_share;
  for (int i = 0; i < Patch::kArea; ++i) {
    const float x = kPatchOffsets.x[i];
    const float y = kPatchOffsets.y[i];
    const float shrink = 1 / (1 + warp.perspective.x() * x + warp.perspective.y() * y);
    const float u = warp.centre.x() + (warp.linear(0, 0) * x + warp.linear(0, 1) * y) * shrink;
    const float v = warp.centre.y() + (warp.linear(1, 0) * x + warp.linear(1, 1) * y) * shrink;
    const int column = static_cast<int>(u);
    const int row = static_cast<int>(v);
    index[i] = row * image.width + column;
    right_share[i] = u - static_cast<float>(column);
    lower_share[i] = v - static_cast<float>(row);
  }
  std::array<std::uint16_t, Patch::kArea> upper;
  std::array<std::uint16_t, Patch::kArea> lower;
#pragma GCC unroll 12
  for (int i = 0; i < Patch::kArea; ++i) {
    upper[i] = simd::load<std::uint16_t>(image.pixels + index[i]);
    lower[i] = simd::load<std::uint16_t>(image.pixels + index[i] + image.width);
  }
  Patch::Values values;
  for (int i = 0; i < Patch::kArea; ++i) {
    const auto blend = [&](int pair) {
      const int left = pair & 0xFF;
      return static_cast<float>(left) + right_share[i] * static_cast<float>((pair >> 8) - left);
    };
    values[i] = blend(upper[i]) + lower_share[i] * (blend(lower[i]) - blend(upper[i]));
  }
  return values;
}

/// The same for a patch that is only shifted, so that all its pixels have the same shares.
CAIRN_SIMD_CLONES Patch::Values sample_shifted(GreyView image, const Eigen::Vector2f& centre) {
  const Eigen::Array2f first = centre.array() - kPatchReach;
  const Eigen::Array2i whole = first.cast<int>();
  const Eigen::Array2f share = first - whole.cast<float>();
  std::array<float, Patch::kArea + Patch::kSide> rows;
  for (int row = 0; row <= Patch::kSide; ++row) {
    const std::uint8_t* pixels = image.at(whole.x(), whole.y() + row);
    for (int x = 0; x < Patch::kSide; ++x) {
      rows[row * Patch::kSide + x] =
          static_cast<float>(pixels[x]) + share.x() * static_cast<float>(pixels[x + 1] - pixels[x]);
    }
  }
  Patch::Values values;
  for (int i = 0; i < Patch::kArea; ++i)
    values[i] = rows[i] + share.y() * (rows[i + Patch::kSide] - rows[i]);
  return values;
}

CAIRN_SIMD_CLONES Eigen::Matrix<float, 6, 1> affine_moments(const Patch::Values& along_x,
                                                            const Patch::Values& along_y,
                                                            const Patch::Values& weights) {
  using simd::Floats;
  std::array<Floats, 6> sums{};
  for (int i = 0; i < Patch::kArea; i += simd::kFloatLanes) {
    const auto weight = simd::load<Floats>(weights.data() + i);
    const Floats a = simd::load<Floats>(along_x.data() + i) * weight;
    const Floats b = simd::load<Floats>(along_y.data() + i) * weight;
    const auto x = simd::load<Floats>(&kPatchOffsets.x[i]);
    const auto y = simd::load<Floats>(&kPatchOffsets.y[i]);
    const std::array<Floats, 6> terms{a, b, a * x, b * x, a * y, b * y};
    for (int k = 0; k < 6; ++k) sums[k] += terms[k];
  }
  Eigen::Matrix<float, 6, 1> moments;
  for (int k = 0; k < 6; ++k) moments[k] = simd::sum(sums[k]);
  return moments;
}

simd::Floats lanes_at(const Patch::Values& values, int first) {
  return simd::load<simd::Floats>(values.data() + first);
}

CAIRN_SIMD_CLONES std::optional<PatchComparison> compare_samples(const Patch::Values& seen,
                                                                 const Patch::Values& grey,
                                                                 const Patch::Values& along_x,
                                                                 const Patch::Values& along_y) {
  simd::Floats sums{};
  for (int i = 0; i < Patch::kArea; i += simd::kFloatLanes) sums += lanes_at(seen, i);
  const float mean = simd::sum(sums) / Patch::kArea;
  simd::Floats squares{};
  simd::Floats products{};
  for (int i = 0; i < Patch::kArea; i += simd::kFloatLanes) {
    const simd::Floats centred = lanes_at(seen, i) - mean;
    squares += centred * centred;
    products += centred * lanes_at(grey, i);
  }
  const float norm = std::sqrt(simd::sum(squares));
  const float gain = simd::sum(products);
  if (norm < kMinPatchNorm || gain < 0.3F * norm) return std::nullopt;
  const float correlation = gain / norm;
  Patch::Values residual;
  for (int i = 0; i < Patch::kArea; ++i)
    residual[i] = (seen[i] - mean - gain * grey[i]) * (1 / norm);
  return PatchComparison{correlation, (1 - correlation * correlation) / Patch::kArea,
                         affine_moments(along_x, along_y, residual)};
}

}  // namespace

std::optional<Patch> Patch::cut(const GreyView& image, const Eigen::Vector2d& centre) {
  const auto shifted = [&](float x, float y) {
    return PatchWarp{.centre = centre.cast<float>() + Eigen::Vector2f(x, y)};
  };
  if (!lands_inside(image, shifted(-1, -1)) || !lands_inside(image, shifted(1, 1))) {
    return std::nullopt;
  }
  const auto sample = [&](float x, float y) { return sample_shifted(image, shifted(x, y).centre); };
  Patch patch;
  patch.grey_ = sample(0, 0);
  patch.grey_.array() -= patch.grey_.mean();
  const float norm = patch.grey_.norm();
  if (norm < kMinPatchNorm) return std::nullopt;
  patch.grey_ /= norm;
  patch.gradient_x_ = (sample(0.5F, 0) - sample(-0.5F, 0)) / norm;
  patch.gradient_y_ = (sample(0, 0.5F) - sample(0, -0.5F)) / norm;
  patch.fill_hessian();
  return patch;
}

void Patch::fill_hessian() {
  const auto moments = [&](const Values& weights) {
    return affine_moments(gradient_x_, gradient_y_, weights);
  };
  const Eigen::Map<const Values> x(kPatchOffsets.x.data());
  const Eigen::Map<const Values> y(kPatchOffsets.y.data());
  hessian_ << moments(gradient_x_), moments(gradient_y_), moments(gradient_x_.cwiseProduct(x)),
      moments(gradient_y_.cwiseProduct(x)), moments(gradient_x_.cwiseProduct(y)),
      moments(gradient_y_.cwiseProduct(y));
  const Eigen::Matrix<float, 6, 1> like_offset = moments(Values::Constant(1.0F / kSide));
  const Eigen::Matrix<float, 6, 1> like_gain = moments(grey_);
  hessian_ -= like_offset * like_offset.transpose() + like_gain * like_gain.transpose();
}

std::optional<PatchComparison> Patch::compare(const GreyView& image, const PatchWarp& warp) const {
  if (!lands_inside(image, warp)) return std::nullopt;
  return compare_samples(sample_patch(image, warp), grey_, gradient_x_, gradient_y_);
}

}  // namespace cairn
