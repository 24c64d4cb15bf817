#include "nodes/messages/image_file.h"

#include <algorithm>
#include <array>
#include <cstring>
#include "engine/module.h"
#include "io/images/png_codec.h"
#include "nodes/messages/rare_images.h"

namespace cairn {
namespace {

bool is_rare_image(std::string_view file_bytes) {
  using namespace std::string_view_literals;
  constexpr std::array kRareMarks{"II*\0"sv, "MM\0*"sv, "BM"sv,   "P2"sv,          "P3"sv,
                                  "P5"sv,    "P6"sv,    "RIFF"sv, "\0\0\0\x0CjP"sv};
  return std::ranges::any_of(kRareMarks,
                             [&](std::string_view mark) { return file_bytes.starts_with(mark); });
}

RareImage decode_rare_image(std::string_view file_bytes) {
  static auto* const decode =
      module_function<decltype(cairn_decode_rare_image)>("rare_images", "cairn_decode_rare_image");
  RareImage rare;
  decode(file_bytes, rare);
  if (rare.samples.empty())
    throw ImageError("it is damaged, or its samples have neither 8 nor 16 bits");
  return rare;
}

}  // namespace

void check_has_pixels(const ImageView& image) {
  if (image.data.empty()) throw ImageError("it is missing, empty or may not be read");
  if (image.encoding != msg::Image::FILE &&
      image.data.size() != std::size_t{image.width} * image.height)
    throw ImageError("its pixels do not fill its width and height");
}

GreyImage grey_pixels_of(const ImageView& image) {
  check_has_pixels(image);
  if (image.encoding == msg::Image::FILE) return decode_image_file(image.data);
  return {static_cast<int>(image.width), static_cast<int>(image.height), std::string(image.data)};
}

GreyImage decode_image_file(std::string_view file_bytes) {
  if (!is_rare_image(file_bytes)) return decode_image(file_bytes);
  const RareImage rare = decode_rare_image(file_bytes);
  GreyImage image = make_grey_image(rare.width, rare.height);
  if (rare.has_16_bits) {
    narrow_to_8_bits(rare.samples, image);
  } else {
    std::ranges::copy(rare.samples, image.pixels.begin());
  }
  return image;
}

DepthImage decode_depth_file(std::string_view file_bytes) {
  if (file_bytes.starts_with(kPngSignature)) return decode_depth_png(file_bytes);
  const RareImage rare = is_rare_image(file_bytes) ? decode_rare_image(file_bytes) : RareImage();
  if (!rare.has_16_bits) throw ImageError(kNoDepthsInIt);
  return depths_of_samples(rare.width, rare.height, rare.samples);
}

DepthImage depths_of(const ImageView& image) {
  if (image.data.empty()) throw ImageError("it is missing, empty or may not be read");
  if (image.encoding == msg::Image::FILE) return decode_depth_file(image.data);
  const std::size_t count = std::size_t{image.width} * image.height;
  if (image.encoding != msg::Image::FLOAT32 || image.data.size() / sizeof(float) != count)
    throw ImageError("its depths do not fill its width and height");
  DepthImage depths{static_cast<int>(image.width), static_cast<int>(image.height),
                    std::vector<float>(count)};
  std::memcpy(depths.values.data(), image.data.data(), count * sizeof(float));
  return depths;
}

msg::Image depth_message(const DepthImage& image) {
  msg::Image message;
  message.set_encoding(msg::Image::FLOAT32);
  message.set_width(image.width);
  message.set_height(image.height);
  message.set_data(image.values.data(), image.values.size() * sizeof(float));
  return message;
}

}  // namespace cairn
