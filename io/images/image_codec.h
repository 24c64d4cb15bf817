#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace cairn {

inline constexpr std::uint32_t kMaxImageSide = 8192;

struct GreyImage {
  int width = 0;
  int height = 0;
  /// Row after row, without padding. A string, so that it moves into a message without a copy.
  std::string pixels{};
};

/// Bytes that are no readable image. The caller knows where they came from, and says so.
class ImageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Decodes a PNG or JPEG file, told apart by content. Colour becomes luma, alpha is dropped, and
/// 16 bits are narrowed as below. Throws ImageError.
GreyImage decode_image(std::string_view file_bytes);

/// Pixels that someone else owns, to be filled.
struct GreyRoom {
  int width = 0;
  int height = 0;
  std::span<char> pixels{};
};

/// Decodes an 8-bit grey PNG or a JPEG file of the room's size straight into it. False for any
/// other file, which `decode_image` then reads or refuses. Throws ImageError.
bool try_decode_into(std::string_view file_bytes, const GreyRoom& room);

/// Gives the room for an image of that size, or null to leave it undecoded.
using RoomFor = std::function<char*(std::uint32_t width, std::uint32_t height)>;

/// Fills `image` with the 8 bits of these samples that are in use. Many sensors put 10, 12 or 14
/// bits at the low end, and a thermal one uses only a narrow band of those.
void narrow_to_8_bits(std::span<const std::uint16_t> samples, GreyImage& image);

/// The bytes of an 8-bit grey PNG file.
std::string encode_png(const GreyImage& image);

/// A black image. Throws ImageError, before it allocates, if a side is 0 or above kMaxImageSide.
GreyImage make_grey_image(std::uint32_t width, std::uint32_t height);

}  // namespace cairn
