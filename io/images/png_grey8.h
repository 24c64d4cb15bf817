#pragma once

#include "io/images/image_codec.h"

namespace cairn {

/// By its header alone.
bool is_grey8_png(std::string_view file_bytes);

/// The fast path for what robot cameras record: 8-bit grey, not interlaced. False for any other
/// kind of PNG or for a damaged one, which libpng then reads or explains.
bool try_decode_grey8_png(std::string_view file_bytes, const RoomFor& room_for);

}  // namespace cairn
