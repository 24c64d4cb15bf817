#pragma once

#include <string_view>
#include "io/images/depth_image.h"
#include "nodes/messages/frame_view.h"

namespace cairn {

/// `decode_image`, and also TIFF, BMP, PGM, PPM, WebP and JPEG 2000. Throws ImageError.
GreyImage decode_image_file(std::string_view file_bytes);

/// Throws ImageError if the message has no bytes, or too few or many for its size.
void check_has_pixels(const ImageView& image);

/// Decodes or copies a message's image. Throws ImageError.
GreyImage grey_pixels_of(const ImageView& image);

/// The samples of a 16-bit PNG, TIFF or PGM. Throws ImageError.
DepthImage decode_depth_file(std::string_view file_bytes);

/// Decodes or copies the depths of a message, in its own units. Throws ImageError.
DepthImage depths_of(const ImageView& image);
msg::Image depth_message(const DepthImage& image);

}  // namespace cairn
