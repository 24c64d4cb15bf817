#include "nodes/messages/image_file.h"

#include <algorithm>
#include <array>
#include "engine/module.h"
#include "nodes/messages/rare_images.h"

namespace cairn {

GreyImage decode_image_file(std::string_view file_bytes) {
  using namespace std::string_view_literals;
  constexpr std::array kRareMarks{"II*\0"sv, "MM\0*"sv, "BM"sv,   "P2"sv,          "P3"sv,
                                  "P5"sv,    "P6"sv,    "RIFF"sv, "\0\0\0\x0CjP"sv};
  const auto is_marked = [&](std::string_view mark) { return file_bytes.starts_with(mark); };
  if (std::ranges::none_of(kRareMarks, is_marked)) return decode_image(file_bytes);

  static auto* const decode =
      module_function<decltype(cairn_decode_rare_image)>("rare_images", "cairn_decode_rare_image");
  RareImage rare;
  decode(file_bytes, rare);
  if (rare.samples.empty())
    throw ImageError("it is damaged, or its samples have neither 8 nor 16 bits");
  GreyImage image = make_grey_image(rare.width, rare.height);
  if (rare.has_16_bits) {
    narrow_to_8_bits(rare.samples, image);
  } else {
    std::ranges::copy(rare.samples, image.pixels.begin());
  }
  return image;
}

}  // namespace cairn
