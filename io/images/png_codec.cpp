#include "io/images/png_codec.h"

#include <png.h>

#include <bit>
#include <cstring>
#include <vector>

namespace cairn {
namespace {

// The handler must not return. The Linux ABIs give C frames unwind tables, so it can throw.
[[noreturn]] void throw_png_error(png_structp /*png*/, png_const_charp message) {
  throw ImageError(message);
}

void ignore_png_warning(png_structp /*png*/, png_const_charp /*message*/) {}

void take_png_bytes(png_structp png, png_bytep destination, std::size_t count) {
  auto& rest = *static_cast<std::string_view*>(png_get_io_ptr(png));
  if (count > rest.size()) throw ImageError("the file is truncated");
  std::memcpy(destination, rest.data(), count);
  rest.remove_prefix(count);
}

struct PngReader {
  png_structp png =
      png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, throw_png_error, ignore_png_warning);
  png_infop info = png_create_info_struct(png);

  PngReader() = default;
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png, &info, nullptr); }
};

/// Fills `wide` in place of the image if the file has 16 bits.
GreyImage read_png(std::string_view file_bytes, bool must_be_grey,
                   std::vector<std::uint16_t>& wide) {
  const PngReader reader;
  png_structp png = reader.png;
  if (reader.info == nullptr) throw std::bad_alloc();
  png_set_read_fn(png, &file_bytes, take_png_bytes);
  png_read_info(png, reader.info);
  GreyImage image = make_grey_image(png_get_image_width(png, reader.info),
                                    png_get_image_height(png, reader.info));
  if (must_be_grey && (png_get_color_type(png, reader.info) & PNG_COLOR_MASK_COLOR) != 0)
    return image;

  png_set_expand(png);
  const bool is_wide = png_get_bit_depth(png, reader.info) == 16;
  if (is_wide && std::endian::native == std::endian::little) png_set_swap(png);
  png_set_strip_alpha(png);
  png_set_rgb_to_gray(png, PNG_ERROR_ACTION_NONE, 0.299, 0.587);
  const int passes = png_set_interlace_handling(png);
  png_read_update_info(png, reader.info);
  wide.resize(is_wide ? image.pixels.size() : 0);
  for (int pass = 0; pass < passes; ++pass) {
    for (std::size_t row = 0; row < image.pixels.size(); row += image.width) {
      void* const to = is_wide ? static_cast<void*>(&wide[row]) : &image.pixels[row];
      png_read_row(png, static_cast<png_bytep>(to), nullptr);
    }
  }
  return image;
}

}  // namespace

GreyImage decode_any_png(std::string_view file_bytes) {
  std::vector<std::uint16_t> wide;
  GreyImage image = read_png(file_bytes, false, wide);
  if (!wide.empty()) narrow_to_8_bits(wide, image);
  return image;
}

DepthImage decode_depth_png(std::string_view file_bytes) {
  std::vector<std::uint16_t> wide;
  const GreyImage size = read_png(file_bytes, true, wide);
  if (wide.empty()) throw ImageError(kNoDepthsInIt);
  return depths_of_samples(size.width, size.height, wide);
}

}  // namespace cairn
