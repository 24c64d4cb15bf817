#pragma once

#include "io/bags/wire.h"
#include "io/images/image_codec.h"

// Both parsers throw FormatError or ImageError.
namespace cairn::bags {

/// A sensor_msgs/Image, before its pixels are looked at.
struct RawImage {
  std::uint32_t height = 0;
  std::uint32_t width = 0;
  std::string_view encoding{};
  bool big_endian = false;
  std::uint32_t step = 0;  ///< Bytes from one row to the next.
  std::string_view data{};
};

RawImage parse_image(Wire& wire);

/// Colour becomes luma, alpha is dropped, and 16 bits keep the 8 that are in use.
GreyImage to_grey(const RawImage& raw);

/// Blue, green and red bytes for each pixel; empty if the image is grey. Bayer and YUV images give
/// their colours at their own, lower resolution.
std::string to_bgr(const RawImage& raw);

/// A sensor_msgs/CompressedImage.
struct CompressedImage {
  std::string_view file_bytes{};
  std::string bayer_encoding{};  ///< Such as "bayer_rggb8", if the file holds the sensor's mosaic.
};

CompressedImage parse_compressed_image(Wire wire);

}  // namespace cairn::bags
