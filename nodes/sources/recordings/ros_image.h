#pragma once

#include "io/bags/storage.h"
#include "io/images/image_codec.h"
#include "schemas/images.pb.h"

namespace cairn {

/// Of a sensor_msgs/Image or CompressedImage. Throws ImageError or FormatError.
msg::Image image_of_message(const bags::Topic& topic, std::string_view data, bool keeps_colour);

/// The same for depths, which it gives in metres; see `bags::parse_depth`.
msg::Image depth_of_message(const bags::Topic& topic, std::string_view data, double units_per_m);

/// Of a result of `image_of_message`. Throws ImageError.
GreyImage pixels_of(const msg::Image& image);

}  // namespace cairn
