#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <vector>

namespace cairn {

/// Grey pixels that someone else owns, row after row without padding.
struct GreyView {
  const std::uint8_t* pixels = nullptr;
  int width = 0;
  int height = 0;

  [[nodiscard]] const std::uint8_t* at(int x, int y) const {
    return pixels + static_cast<std::ptrdiff_t>(y) * width + x;
  }
};

/// An image at two resolutions, both lightly smoothed. Corners are found, described and searched
/// for in the coarse one, at a quarter of the cost; positions are measured in the fine one.
class Pyramid {
 public:
  /// Requires at least 2 x 2 pixels. Reuses the memory of the previous image.
  void assign(const GreyView& image);

  [[nodiscard]] GreyView fine() const { return {fine_.data(), width_, height_}; }
  /// Pixel (x, y) lies at (2x, 2y) in the fine image.
  [[nodiscard]] GreyView coarse() const { return {coarse_.data(), width_ / 2, height_ / 2}; }

 private:
  int width_ = 0;
  int height_ = 0;
  std::vector<std::uint8_t> fine_;
  std::vector<std::uint8_t> coarse_;
};

/// The part of the left image that is not to be used.
struct ImageMask {
  int cell_px = 1;
  int columns = 0;
  std::string cells{};  ///< Row after row; 0 hides a cell. Empty hides nothing.

  /// Requires a pixel of the fine image.
  [[nodiscard]] bool hides(const Eigen::Vector2d& pixel) const {
    const Eigen::Vector2i cell = pixel.cast<int>() / cell_px;
    return !cells.empty() && cells[cell.y() * columns + cell.x()] == 0;
  }
};

/// A depth sensor's metres that someone else owns, for each pixel of the fine left image.
struct DepthView {
  const char* floats = nullptr;  ///< Row after row; 0 where none was measured.
  int width = 0;
  int height = 0;

  [[nodiscard]] float at(int x, int y) const {
    float depth_m = 0;
    std::memcpy(&depth_m, floats + sizeof(float) * (static_cast<std::size_t>(y) * width + x),
                sizeof(float));
    return depth_m;
  }
};

struct StereoPyramid {
  Pyramid left;
  Pyramid right;
  bool has_right = false;  ///< Otherwise `right` is stale or of no use.
  ImageMask mask;
  std::optional<DepthView> depth{};  ///< It then stands for `right`.
};

inline Eigen::Vector2d fine_from_coarse(const Eigen::Vector2i& pixel) {
  return 2 * pixel.cast<double>();
}

inline Eigen::Vector2i coarse_from_fine(const Eigen::Vector2d& pixel) {
  return (pixel / 2).array().round().cast<int>();
}

}  // namespace cairn
