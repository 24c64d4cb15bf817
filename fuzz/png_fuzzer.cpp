#include <libdeflate.h>

#include <optional>
#include "fuzz/fuzz_input.h"
#include "io/images/png_codec.h"
#include "io/images/png_grey8.h"

namespace cairn {
namespace {

std::string big_endian_bytes(std::size_t value) {
  return {static_cast<char>(value >> 24), static_cast<char>(value >> 16),
          static_cast<char>(value >> 8), static_cast<char>(value)};
}

std::string png_chunk(const std::string& content) {
  return big_endian_bytes(content.size() - 4) + content +
         big_endian_bytes(libdeflate_crc32(0, content.data(), content.size()));
}

/// A sound file around any filtered rows: random changes would never get past the checksums.
std::string png_of_rows(std::size_t width, std::string_view rows) {
  static libdeflate_compressor* const deflater = libdeflate_alloc_compressor(0);
  std::string stream(libdeflate_zlib_compress_bound(deflater, rows.size()), '\0');
  stream.resize(
      libdeflate_zlib_compress(deflater, rows.data(), rows.size(), stream.data(), stream.size()));
  return std::string(kPngSignature) +
         png_chunk("IHDR" + big_endian_bytes(width) + big_endian_bytes(rows.size() / (width + 1)) +
                   std::string("\x08\0\0\0\0", 5)) +
         png_chunk("IDAT" + stream);
}

std::optional<GreyImage> decoded(std::string_view file) {
  GreyImage image;
  const RoomFor in_image = [&](std::uint32_t width, std::uint32_t height) {
    image = make_grey_image(width, height);
    return image.pixels.data();
  };
  return try_decode_grey8_png(file, in_image) ? std::optional(std::move(image)) : std::nullopt;
}

}  // namespace

void fuzz(std::string_view bytes) {
  if (bytes.empty()) return;
  const std::string file = bytes.starts_with(kPngSignature)
                               ? std::string(bytes)
                               : png_of_rows(static_cast<std::uint8_t>(bytes[0]), bytes.substr(1));
  try {
    const std::optional<GreyImage> image = decoded(file);
    if (!image) return;
    require(decoded(encode_png(*image)).value_or(GreyImage{}).pixels == image->pixels);
  } catch (const ImageError&) {
    // A refusal is a right answer.
  }
}

}  // namespace cairn
