#include "io/images/image_codec.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>
#include <vector>
#include "io/images/jpeg_codec.h"
#include "io/images/png_codec.h"
#include "io/images/png_grey8.h"

namespace cairn {

bool try_decode_into(std::string_view file_bytes, const GreyRoom& room) {
  const RoomFor if_it_fits = [&](std::uint32_t width, std::uint32_t height) {
    return std::cmp_equal(width, room.width) && std::cmp_equal(height, room.height)
               ? room.pixels.data()
               : nullptr;
  };
  if (file_bytes.starts_with(kPngSignature)) return try_decode_grey8_png(file_bytes, if_it_fits);
  return file_bytes.starts_with(kJpegSignature) && decode_jpeg(file_bytes, if_it_fits);
}

GreyImage decode_image(std::string_view file_bytes) {
  GreyImage image;
  const RoomFor in_new_image = [&](std::uint32_t width, std::uint32_t height) {
    image = make_grey_image(width, height);
    return image.pixels.data();
  };
  if (file_bytes.starts_with(kPngSignature)) {
    if (!try_decode_grey8_png(file_bytes, in_new_image)) image = decode_any_png(file_bytes);
    return image;
  }
  if (file_bytes.starts_with(kJpegSignature) && decode_jpeg(file_bytes, in_new_image)) return image;
  throw ImageError(file_bytes.empty()
                       ? "the file is empty"
                       : "it is neither PNG nor JPEG, nor another known kind of image");
}

void narrow_to_8_bits(std::span<const std::uint16_t> samples, GreyImage& image) {
  // Fewer samples do not show their range.
  constexpr std::size_t kMinSamples = 256;
  constexpr std::size_t kStride = 7;
  int shift = 8;
  int black = 0;
  if (samples.size() >= kMinSamples) {
    std::vector<std::uint16_t> some;
    for (std::size_t i = 0; i < samples.size(); i += kStride) some.push_back(samples[i]);
    // Not the very ends, since a few pixels may be hot or dead.
    const auto ranked = [&](std::size_t rank) {
      std::ranges::nth_element(some, some.begin() + static_cast<std::ptrdiff_t>(rank));
      return unsigned{some[rank]};
    };
    const std::size_t odd = 1 + some.size() / 500;
    const unsigned low = ranked(odd);
    const unsigned high = ranked(some.size() - 1 - odd);
    const auto shift_for = [](unsigned range) {
      return std::max(static_cast<int>(std::bit_width(range)) - 8, 0);
    };
    const bool is_narrow_band = shift_for(high - low) + 2 <= shift_for(high) && high > low;
    black = is_narrow_band ? static_cast<int>(low) : 0;
    shift = shift_for(high - black);
  }
  std::ranges::transform(samples, image.pixels.begin(), [&](int sample) {
    return static_cast<char>(std::min(std::max(sample - black, 0) >> shift, 255));
  });
}

GreyImage make_grey_image(std::uint32_t width, std::uint32_t height) {
  if (width == 0 || height == 0 || width > kMaxImageSide || height > kMaxImageSide) {
    throw ImageError(
        fmt::format("it is {} x {} pixels; a side may be 1 to {}", width, height, kMaxImageSide));
  }
  return {static_cast<int>(width), static_cast<int>(height),
          std::string(std::size_t{width} * height, '\0')};
}

}  // namespace cairn
