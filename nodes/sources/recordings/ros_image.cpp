#include "nodes/sources/recordings/ros_image.h"

#include "io/bags/image_message.h"
#include "io/bags/topic_choice.h"

namespace cairn {

msg::Image image_of_message(const bags::Topic& topic, std::string_view data, bool keeps_colour) {
  msg::Image image;
  bags::Wire wire(data, topic.encoding);
  if (topic.type == bags::kCompressedImageType) {
    image.set_encoding(msg::Image::FILE);
    image.set_data(std::string(parse_compressed_image(wire)));
    return image;
  }
  const bags::RawImage raw = parse_image(wire);
  GreyImage grey = to_grey(raw);
  if (keeps_colour) image.set_bgr(to_bgr(raw));
  image.set_width(grey.width);
  image.set_height(grey.height);
  image.set_data(std::move(grey.pixels));
  return image;
}

GreyImage sized_like(const msg::Image& image) {
  return image.encoding() == msg::Image::FILE ? decode_image(image.data())
                                              : make_grey_image(image.width(), image.height());
}

}  // namespace cairn
