#include "io/bags/depth_message.h"

#include <cstring>
#include "io/bags/image_message.h"
#include "io/bags/topic_choice.h"
#include "io/images/png_codec.h"
#include "io/text/text_file.h"

namespace cairn::bags {
namespace {

constexpr double kMillimetres = 1000;

template <class Sample>
DepthImage depths_of(const RawImage& raw) {
  const GreyImage size = make_grey_image(raw.width, raw.height);
  const std::size_t step = raw.step == 0 ? raw.width * sizeof(Sample) : raw.step;
  if (step < raw.width * sizeof(Sample) || raw.data.size() / step < raw.height)
    throw ImageError("its data do not fill its width and height");
  DepthImage image{size.width, size.height};
  image.values.reserve(size.pixels.size());
  for (std::size_t row = 0; row < raw.height; ++row) {
    for (std::size_t column = 0; column < raw.width; ++column) {
      std::array<char, sizeof(Sample)> bytes{};
      std::memcpy(bytes.data(), &raw.data[row * step + column * sizeof(Sample)], sizeof(Sample));
      if (raw.big_endian) std::ranges::reverse(bytes);
      image.values.push_back(std::bit_cast<Sample>(bytes));
    }
  }
  return image;
}

/// compressed_depth_image_transport puts 12 bytes before the PNG. For floats they hold A and B, and
/// a sample s stands for the depth A / (s - B).
DepthImage compressed_depths(Wire wire, double& units_per_m) {
  constexpr std::size_t kHeaderBytes = 12;
  wire.header();
  const std::string format = lower_case(wire.text());
  const std::string_view bytes = wire.bytes();
  const bool has_header = !bytes.starts_with(kPngSignature);
  const std::string_view png = bytes.substr(has_header ? std::min(kHeaderBytes, bytes.size()) : 0);
  if (!png.starts_with(kPngSignature)) {
    throw ImageError("its format is " + excerpt(format) +
                     "; record depths raw, or as compressedDepth with PNG");
  }
  DepthImage image = decode_depth_png(png);
  if (!has_header || !format.starts_with("32fc1")) return image;
  Wire header(bytes.substr(sizeof(std::uint32_t)));
  const auto a = header.number<float>();
  const auto b = header.number<float>();
  for (float& value : image.values) value = value == 0 ? 0 : a / (value - b);
  units_per_m = 1;
  return image;
}

}  // namespace

DepthImage parse_depth(const Topic& topic, std::string_view data, double units_per_m) {
  Wire wire(data, topic.encoding);
  DepthImage image;
  double usual_units = kMillimetres;
  if (topic.type == kCompressedImageType) {
    image = compressed_depths(wire, usual_units);
  } else if (const RawImage raw = parse_image(wire); raw.encoding == "32FC1") {
    image = depths_of<float>(raw);
    usual_units = 1;
  } else if (raw.encoding == "16UC1" || raw.encoding == "mono16") {
    image = depths_of<std::uint16_t>(raw);
    std::ranges::replace(image.values, UINT16_MAX, 0.0F);
  } else {
    throw ImageError("its encoding is " + excerpt(raw.encoding) +
                     ", and depths need 16UC1 or 32FC1");
  }
  scale_depths(1 / (units_per_m > 0 ? units_per_m : usual_units), image);
  return image;
}

}  // namespace cairn::bags
