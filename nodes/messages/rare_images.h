#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace cairn {

/// Luma, row after row. Without samples if the file could not be decoded.
struct RareImage {
  int width = 0;
  int height = 0;
  bool has_16_bits = false;
  std::vector<std::uint16_t> samples{};
};

/// In the module `rare_images`, with OpenCV's imgcodecs.
extern "C" void cairn_decode_rare_image(std::string_view file_bytes, RareImage& image);

}  // namespace cairn
