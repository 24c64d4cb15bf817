#include "nodes/stereo_decode/recorded_image.h"

#include <fmt/format.h>

#include <utility>

#include "engine/errors.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/messages/image_file.h"

namespace cairn {

GreyImage take_pixels(msg::Image& image) {
  if (image.data().empty()) throw ImageError("it is missing, empty or may not be read");
  if (image.encoding() == msg::Image::FILE) return decode_image_file(image.data());
  if (image.data().size() != std::size_t{image.width()} * image.height()) {
    throw ImageError("its pixels do not fill its width and height");
  }
  return {static_cast<int>(image.width()), static_cast<int>(image.height()),
          std::move(*image.mutable_data())};
}

msg::Image grey_message(GreyImage image) {
  msg::Image message;
  message.set_width(image.width);
  message.set_height(image.height);
  message.set_data(std::move(image.pixels));
  return message;
}

msg::Image rectified_depth(const msg::RecordedFrame& frame,
                           const std::vector<Rectifier>& rectifiers) {
  if (frame.depth().data().empty() && frame.depth().origin().empty()) return {};
  DepthImage depth = depths_of(frame.depth());
  check_image_size({depth.width, depth.height},
                   from_message(frame.calibration()).recording_camera(0), frame.depth().origin());
  scale_depths(1 / frame.depth_units_per_m(), depth);
  return depth_message(rectifiers.empty() ? depth : rectifiers[0].rectify(depth));
}

void check_image_size(const GreyImage& image, const Camera& camera, std::string_view origin) {
  if (image.width == camera.width && image.height == camera.height) return;
  throw InputError(fmt::format(
      "{} is {} x {} pixels, but the calibration is for {} x {}; all images must have that size",
      origin, image.width, image.height, camera.width, camera.height));
}

}  // namespace cairn
