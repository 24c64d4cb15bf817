#include "io/images/depth_image.h"

#include <algorithm>
#include <cmath>

namespace cairn {

DepthImage depths_of_samples(int width, int height, std::span<const std::uint16_t> samples) {
  DepthImage image{width, height, {samples.begin(), samples.end()}};
  std::ranges::replace(image.values, UINT16_MAX, 0.0F);
  return image;
}

void scale_depths(double factor, DepthImage& image) {
  for (float& value : image.values) {
    value *= static_cast<float>(factor);
    if (!(value > 0 && std::isfinite(value))) value = 0;
  }
}

double median_depth(const DepthImage& image) {
  std::vector<float> measured;
  std::ranges::copy_if(image.values, std::back_inserter(measured),
                       [](float value) { return value > 0; });
  if (measured.empty()) return 0;
  const auto median = measured.begin() + std::ssize(measured) / 2;
  std::ranges::nth_element(measured, median);
  return *median;
}

}  // namespace cairn
