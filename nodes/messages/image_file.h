#pragma once

#include <string_view>
#include "io/images/image_codec.h"

namespace cairn {

/// `decode_image`, and also TIFF, BMP, PGM, PPM, WebP and JPEG 2000. Throws ImageError.
GreyImage decode_image_file(std::string_view file_bytes);

}  // namespace cairn
