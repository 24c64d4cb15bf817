#include "io/bags/image_message.h"

#include <fmt/format.h>

#include <map>

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>
#include "io/text/text_file.h"

namespace cairn::bags {
namespace {

struct PixelLayout {
  std::size_t samples = 1;
  std::size_t sample_bytes = 1;
  std::array<std::size_t, 3> rgb{};  ///< The samples to weigh; all the same one for grey.
};

PixelLayout pixel_layout(const std::string& encoding) {
  constexpr std::array<std::size_t, 3> kRgb{0, 1, 2};
  constexpr std::array<std::size_t, 3> kBgr{2, 1, 0};
  constexpr std::array<std::size_t, 3> kSecond{1, 1, 1};
  // The planar YUV formats start with a whole plane of luma.
  static const std::map<std::string, PixelLayout> kLayouts{
      {"mono8", {1, 1}},         {"8uc1", {1, 1}},         {"mono16", {1, 2}},
      {"16uc1", {1, 2}},         {"rgb8", {3, 1, kRgb}},   {"bgr8", {3, 1, kBgr}},
      {"8uc3", {3, 1, kBgr}},    {"rgba8", {4, 1, kRgb}},  {"bgra8", {4, 1, kBgr}},
      {"8uc4", {4, 1, kBgr}},    {"rgb16", {3, 2, kRgb}},  {"bgr16", {3, 2, kBgr}},
      {"rgba16", {4, 2, kRgb}},  {"bgra16", {4, 2, kBgr}}, {"yuv422", {2, 1, kSecond}},
      {"uyvy", {2, 1, kSecond}}, {"yuv422_yuy2", {2, 1}},  {"yuyv", {2, 1}},
      {"nv12", {1, 1}},          {"nv21", {1, 1}},         {"nv24", {1, 1}}};
  if (encoding.starts_with("bayer_")) return {1, encoding.ends_with("16") ? 2U : 1U};
  const auto found = kLayouts.find(encoding);
  if (found != kLayouts.end()) return found->second;
  throw ImageError(
      fmt::format("its encoding {} is not mono, RGB, BGR, Bayer or YUV", excerpt(encoding)));
}

/// `Grey` is as wide as a sample.
template <class Grey>
void convert_row(const char* from, const PixelLayout& layout, bool big_endian, int width,
                 Grey* to) {
  const std::size_t stride = layout.samples * sizeof(Grey);
  if (stride == 1) {
    std::copy_n(from, width, to);
    return;
  }
  for (int x = 0; x < width; ++x, from += stride) {
    const auto sample = [&](std::size_t colour) {
      const auto* bytes =
          reinterpret_cast<const std::uint8_t*>(from) + layout.rgb[colour] * sizeof(Grey);
      if (sizeof(Grey) == 1) return int{bytes[0]};
      return big_endian ? 256 * bytes[0] + bytes[1] : 256 * bytes[1] + bytes[0];
    };
    to[x] = static_cast<Grey>((77 * sample(0) + 150 * sample(1) + 29 * sample(2) + 128) >> 8);
  }
}

/// A 3 x 3 binomial filter gives (R + 2 G + B) / 4 at every pixel of any Bayer pattern, and unlike
/// binning it moves nothing. Mirroring at the borders keeps the pattern.
GreyImage blend_bayer(const GreyImage& mosaic) {
  const int width = mosaic.width;
  const int height = mosaic.height;
  if (width < 2 || height < 2) return mosaic;
  GreyImage grey = mosaic;
  const auto mirrored = [](int i, int size) { return i == size ? size - 2 : std::abs(i); };
  const auto across = [&](int x, int y) {
    const auto at = [&](int column) {
      return static_cast<std::uint8_t>(
          mosaic.pixels[mirrored(y, height) * width + mirrored(column, width)]);
    };
    return at(x - 1) + 2 * at(x) + at(x + 1);
  };
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const int sum = across(x, y - 1) + 2 * across(x, y) + across(x, y + 1);
      grey.pixels[y * width + x] = static_cast<char>((sum + 8) / 16);
    }
  }
  return grey;
}

std::uint64_t checked_step(const RawImage& raw, const PixelLayout& layout) {
  const std::uint64_t row_bytes = raw.width * layout.samples * layout.sample_bytes;
  const std::uint64_t step = raw.step == 0 ? row_bytes : raw.step;  // Scripts often leave it out.
  if (step < row_bytes || (raw.height > 0 && raw.data.size() / raw.height < step)) {
    throw ImageError(fmt::format("{} bytes in rows of {} are too few for {} x {} pixels of {}",
                                 raw.data.size(), step, raw.width, raw.height,
                                 excerpt(lower_case(raw.encoding))));
  }
  return step;
}

using Bgr = std::array<int, 3>;

/// ITU-R BT.601, with luma from 16 to 235.
Bgr bgr_of(int y, int u, int v) {
  const double luma = 1.164 * (y - 16);
  const auto level = [](double value) {
    return static_cast<int>(std::lround(std::clamp(value, 0.0, 255.0)));
  };
  return {level(luma + 2.017 * (u - 128)), level(luma - 0.392 * (u - 128) - 0.813 * (v - 128)),
          level(luma + 1.596 * (v - 128))};
}

/// Gives a pixel's colour, as wide as the samples; nothing for a grey or incomplete image.
std::function<Bgr(std::size_t, std::size_t)> colour_reader(const RawImage& raw,
                                                           const std::string& encoding,
                                                           const PixelLayout& layout) {
  const std::uint64_t step = checked_step(raw, layout);
  const auto at = [raw, layout, step](std::size_t sample, std::size_t row) {
    const auto* bytes =
        reinterpret_cast<const std::uint8_t*>(&raw.data[row * step + sample * layout.sample_bytes]);
    if (layout.sample_bytes == 1) return int{bytes[0]};
    return raw.big_endian ? 256 * bytes[0] + bytes[1] : 256 * bytes[1] + bytes[0];
  };
  if (layout.samples >= 3) {
    return [=](std::size_t x, std::size_t y) {
      const std::size_t first = x * layout.samples;
      return Bgr{at(first + layout.rgb[2], y), at(first + layout.rgb[1], y),
                 at(first + layout.rgb[0], y)};
    };
  }
  if (raw.width % 2 != 0 || raw.height % 2 != 0) return {};
  if (const std::string pattern = encoding.starts_with("bayer_") ? encoding.substr(6, 4) : "";
      std::ranges::is_permutation(pattern, std::string_view("rggb"))) {
    return [=](std::size_t x, std::size_t y) {
      const auto of = [&](std::size_t place) {
        return at(x - x % 2 + place % 2, y - y % 2 + place / 2);
      };
      return Bgr{of(pattern.find('b')), of(pattern.find('g')), of(pattern.find('r'))};
    };
  }
  if (layout.samples == 2) {
    return [=, luma = layout.rgb[0]](std::size_t x, std::size_t y) {
      const std::size_t chroma = 2 * (x - x % 2) + 1 - luma;
      return bgr_of(at(2 * x + luma, y), at(chroma, y), at(chroma + 2, y));
    };
  }
  if ((encoding != "nv12" && encoding != "nv21") || raw.data.size() / step < raw.height * 3ULL / 2)
    return {};
  return [=, u = std::size_t{encoding == "nv21"}](std::size_t x, std::size_t y) {
    const std::size_t row = raw.height + y / 2;
    return bgr_of(at(x, y), at(x - x % 2 + u, row), at(x - x % 2 + 1 - u, row));
  };
}

}  // namespace

RawImage parse_image(Wire& wire) {
  wire.header();
  return {.height = wire.number<std::uint32_t>(),
          .width = wire.number<std::uint32_t>(),
          .encoding = wire.text(),
          .big_endian = wire.number<std::uint8_t>() != 0,
          .step = wire.number<std::uint32_t>(),
          .data = wire.bytes()};
}

GreyImage to_grey(const RawImage& raw) {
  const std::string encoding = lower_case(raw.encoding);
  const PixelLayout layout = pixel_layout(encoding);
  const std::uint64_t step = checked_step(raw, layout);
  GreyImage grey = make_grey_image(raw.width, raw.height);
  const auto convert = [&](auto* to) {
    for (std::size_t y = 0; y < raw.height; ++y)
      convert_row(&raw.data[y * step], layout, raw.big_endian, grey.width, to + y * raw.width);
  };
  if (layout.sample_bytes == 1) {
    convert(grey.pixels.data());
  } else {
    std::vector<std::uint16_t> wide(grey.pixels.size());
    convert(wide.data());
    narrow_to_8_bits(wide, grey);
  }
  if (encoding.starts_with("bayer_")) return blend_bayer(grey);
  return grey;
}

std::string to_bgr(const RawImage& raw) {
  const std::string encoding = lower_case(raw.encoding);
  const PixelLayout layout = pixel_layout(encoding);
  const std::size_t pixels = make_grey_image(raw.width, raw.height).pixels.size();
  const auto colour_at = colour_reader(raw, encoding, layout);
  if (!colour_at) return {};
  std::vector<std::uint16_t> samples;
  samples.reserve(3 * pixels);
  for (std::size_t i = 0; i < pixels; ++i) {
    for (const int level : colour_at(i % raw.width, i / raw.width))
      samples.push_back(static_cast<std::uint16_t>(level));
  }
  GreyImage bytes{.pixels = {samples.begin(), samples.end()}};
  if (layout.sample_bytes == 2) narrow_to_8_bits(samples, bytes);
  return std::move(bytes.pixels);
}

CompressedImage parse_compressed_image(Wire wire) {
  wire.header();
  // As in "bayer_rggb8; png compressed bayer_rggb8": what the camera gave, and what the file holds.
  const std::string format = lower_case(wire.text());
  CompressedImage image{wire.bytes()};
  const auto is_colour = [](std::string_view word) {
    return word.starts_with("bgr") || word.starts_with("rgb");
  };
  if (format.starts_with("bayer_") && std::ranges::none_of(split_words(format, "; "), is_colour))
    image.bayer_encoding = format.substr(0, std::string_view("bayer_rggb").size()) + "8";
  return image;
}

}  // namespace cairn::bags
