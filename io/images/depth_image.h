#pragma once

#include <vector>
#include "io/images/image_codec.h"

namespace cairn {

/// Distances along the camera's axis, row after row; 0 where none was measured.
struct DepthImage {
  int width = 0;
  int height = 0;
  std::vector<float> values{};
};

inline constexpr const char* kNoDepthsInIt =
    "it is no 16-bit grey image, so it holds a picture of the depths at best; save them as 16-bit "
    "PNG";

/// Of 16-bit samples. The largest one marks a pixel that was out of range.
DepthImage depths_of_samples(int width, int height, std::span<const std::uint16_t> samples);

/// Multiplies every depth. What is then no positive, finite number becomes 0.
void scale_depths(double factor, DepthImage& image);

/// The median of those that were measured; 0 if none was.
double median_depth(const DepthImage& image);

}  // namespace cairn
