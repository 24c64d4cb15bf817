#pragma once

#include "io/images/image_codec.h"

namespace cairn {

inline constexpr std::string_view kJpegSignature = "\xFF\xD8";

/// False if it was given no room. Throws ImageError.
bool decode_jpeg(std::string_view file_bytes, const RoomFor& room_for);

}  // namespace cairn
