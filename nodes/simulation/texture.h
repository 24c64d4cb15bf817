#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

namespace cairn::sim {

/// A seamless pattern of overlapping patches of all sizes, which has corners at every distance.
/// It is kept averaged along each axis separately (a rip-map), so that ground and walls seen at a
/// grazing angle neither alias nor blur across the line of sight.
class Texture {
 public:
  explicit Texture(int seed);

  /// The mean grey level of a footprint around (u, v); all in texels.
  [[nodiscard]] float sample(const Eigen::Vector2f& uv, const Eigen::Vector2f& footprint) const {
    const Taps x = taps(uv.x(), footprint.x());
    const Taps y = taps(uv.y(), footprint.y());
    const auto along_row = [&](std::size_t row) {
      const std::uint8_t* texels = &texels_[row * kStride];
      const auto first = static_cast<float>(texels[x.first]);
      return first + x.share * (static_cast<float>(texels[x.second]) - first);
    };
    const float upper = along_row(y.first);
    return upper + y.share * (along_row(y.second) - upper);
  }

 private:
  static constexpr int kLevels = 10;
  static constexpr std::size_t kSize = 1U << kLevels;
  static constexpr std::size_t kStride = 2 * kSize;

  struct Taps {
    std::size_t first;
    std::size_t second;
    float share;
  };

  /// Along either axis, the level that is n texels long lies from n to 2n.
  static Taps taps(float position, float footprint) {
    const auto span = static_cast<unsigned>(std::min(1.6F * footprint, static_cast<float>(kSize)));
    const std::size_t length = kSize >> (std::bit_width(span | 1U) - 1);
    // The whole periods that are added make truncation round down.
    const double at = position * (static_cast<double>(length) / kSize) + (kSize * kSize - 0.5);
    const auto whole = static_cast<std::int64_t>(at);
    const auto first = static_cast<std::size_t>(whole);
    return {length + (first & (length - 1)), length + ((first + 1) & (length - 1)),
            static_cast<float>(at - static_cast<double>(whole))};
  }

  void paint(int seed);
  void average();

  std::vector<std::uint8_t> texels_;
};

}  // namespace cairn::sim
