#pragma once

#include "io/images/depth_image.h"

namespace cairn {

inline constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1A\n";

/// Decodes every kind of PNG, through libpng. Throws ImageError.
GreyImage decode_any_png(std::string_view file_bytes);

/// The samples of a 16-bit grey PNG, as they are. Throws ImageError for any other.
DepthImage decode_depth_png(std::string_view file_bytes);

}  // namespace cairn
