#pragma once

#include "io/bags/storage.h"
#include "io/images/image_codec.h"
#include "schemas/images.pb.h"

namespace cairn {

/// Of a sensor_msgs/Image or CompressedImage. Throws ImageError or FormatError.
msg::Image image_of_message(const bags::Topic& topic, std::string_view data, bool keeps_colour);

/// Of a result of the above. Throws ImageError.
GreyImage pixels_of(const msg::Image& image);

}  // namespace cairn
