#include "nodes/stereo_decode/recorded_image.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/errors.h"
#include "nodes/messages/image_file.h"

namespace cairn {

void decode_rectified(const ImageView& image, const Camera& camera, const Rectifier* rectifier,
                      const GreyRoom& room) {
  check_has_pixels(image);
  const bool is_file = image.encoding == msg::Image::FILE;
  if (is_file && rectifier == nullptr && try_decode_into(image.data, room)) return;
  const GreyImage decoded =
      is_file ? decode_image_file(image.data)
              : GreyImage{static_cast<int>(image.width), static_cast<int>(image.height)};
  check_image_size(decoded, camera, image.origin);
  const std::string_view pixels = is_file ? decoded.pixels : image.data;
  if (rectifier != nullptr) {
    rectifier->rectify(pixels, decoded.width, room);
  } else {
    std::ranges::copy(pixels, room.pixels.begin());
  }
}

msg::Image grey_message(GreyImage image) {
  msg::Image message;
  message.set_width(image.width);
  message.set_height(image.height);
  message.set_data(std::move(image.pixels));
  return message;
}

DepthImage rectified_depth(const ImageView& depth, double units_per_m, const Camera& camera,
                           const Rectifier* rectifier) {
  if (depth.data.empty() && depth.origin.empty()) return {};
  DepthImage metres = depths_of(depth);
  check_image_size({metres.width, metres.height}, camera, depth.origin);
  scale_depths(1 / units_per_m, metres);
  if (rectifier != nullptr) return rectifier->rectify(metres);
  return metres;
}

void check_image_size(const GreyImage& image, const Camera& camera, std::string_view origin) {
  if (image.width == camera.width && image.height == camera.height) return;
  throw InputError(fmt::format(
      "{} is {} x {} pixels, but the calibration is for {} x {}; all images must have that size",
      origin, image.width, image.height, camera.width, camera.height));
}

}  // namespace cairn
