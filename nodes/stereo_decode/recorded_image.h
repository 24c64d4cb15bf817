#pragma once

#include "io/images/rectification/rectifier.h"
#include "schemas/images.pb.h"

namespace cairn {

/// Decodes the image, or moves its pixels out of it. Throws ImageError.
GreyImage take_pixels(msg::Image& image);

msg::Image grey_message(GreyImage image);

/// In metres, and without data if the frame has none. Throws ImageError, and InputError for a wrong
/// size.
msg::Image rectified_depth(const msg::RecordedFrame& frame,
                           const std::vector<Rectifier>& rectifiers);

/// Throws InputError unless `image` has the size of `camera`.
void check_image_size(const GreyImage& image, const Camera& camera, std::string_view origin);

}  // namespace cairn
