#include "nodes/sources/recordings/ros_image.h"

#include "io/bags/depth_message.h"
#include "io/bags/image_message.h"
#include "io/bags/topic_choice.h"
#include "nodes/messages/image_file.h"

namespace cairn {

namespace {

msg::Image image_of(const bags::RawImage& raw, bool keeps_colour) {
  msg::Image image;
  GreyImage grey = to_grey(raw);
  if (keeps_colour) image.set_bgr(to_bgr(raw));
  image.set_width(grey.width);
  image.set_height(grey.height);
  image.set_data(std::move(grey.pixels));
  return image;
}

}  // namespace

msg::Image image_of_message(const bags::Topic& topic, std::string_view data, bool keeps_colour) {
  bags::Wire wire(data, topic.encoding);
  if (topic.type != bags::kCompressedImageType) return image_of(parse_image(wire), keeps_colour);
  const bags::CompressedImage compressed = parse_compressed_image(wire);
  if (!compressed.bayer_encoding.empty()) {
    const GreyImage mosaic = decode_image_file(compressed.file_bytes);
    return image_of({.height = static_cast<std::uint32_t>(mosaic.height),
                     .width = static_cast<std::uint32_t>(mosaic.width),
                     .encoding = compressed.bayer_encoding,
                     .data = mosaic.pixels},
                    keeps_colour);
  }
  msg::Image image;
  image.set_encoding(msg::Image::FILE);
  image.set_data(std::string(compressed.file_bytes));
  return image;
}

msg::Image depth_of_message(const bags::Topic& topic, std::string_view data, double units_per_m) {
  return depth_message(bags::parse_depth(topic, data, units_per_m));
}

GreyImage pixels_of(const msg::Image& image) {
  if (image.encoding() == msg::Image::FILE) return decode_image_file(image.data());
  GreyImage grey = make_grey_image(image.width(), image.height());
  grey.pixels = image.data();
  return grey;
}

}  // namespace cairn
