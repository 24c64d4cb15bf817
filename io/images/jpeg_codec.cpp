#include "io/images/jpeg_codec.h"

#include <algorithm>
#include <array>
#include <cstdio>
#include <memory>

// jpeglib.h needs <cstdio> before it, and jerror.h needs jpeglib.h.
#include <jpeglib.h>

#include <jerror.h>

namespace cairn {
namespace {

// The handler must not return. The Linux ABIs give C frames unwind tables, so it can throw.
[[noreturn]] void throw_jpeg_error(j_common_ptr decoder) {
  std::array<char, JMSG_LENGTH_MAX> message{};
  decoder->err->format_message(decoder, message.data());
  throw ImageError(message.data());
}

/// Warnings mean lost pixels, except for the padding and the careless headers that many cameras
/// write.
void throw_on_jpeg_warning(j_common_ptr decoder, int level) {
  constexpr std::array kHarmless{JWRN_EXTRANEOUS_DATA, JWRN_NOT_SEQUENTIAL, JWRN_JFIF_MAJOR,
                                 JWRN_ADOBE_XFORM};
  if (level < 0 && std::ranges::count(kHarmless, decoder->err->msg_code) == 0)
    throw_jpeg_error(decoder);
}

}  // namespace

bool decode_jpeg(std::string_view file_bytes, const RoomFor& room_for) {
  jpeg_error_mgr errors{};
  jpeg_decompress_struct decoder{};
  decoder.err = jpeg_std_error(&errors);
  errors.error_exit = throw_jpeg_error;
  errors.emit_message = throw_on_jpeg_warning;
  jpeg_create_decompress(&decoder);
  const std::unique_ptr<jpeg_decompress_struct, void (*)(j_decompress_ptr)> owner(
      &decoder, jpeg_destroy_decompress);

  jpeg_mem_src(&decoder, reinterpret_cast<const unsigned char*>(file_bytes.data()),
               file_bytes.size());
  jpeg_read_header(&decoder, TRUE);
  char* const pixels = room_for(decoder.image_width, decoder.image_height);
  if (pixels == nullptr) return false;
  decoder.out_color_space = JCS_GRAYSCALE;
  jpeg_start_decompress(&decoder);
  while (decoder.output_scanline < decoder.output_height) {
    auto* row = reinterpret_cast<JSAMPROW>(
        &pixels[std::size_t{decoder.output_scanline} * decoder.output_width]);
    jpeg_read_scanlines(&decoder, &row, 1);
  }
  return true;
}

}  // namespace cairn
