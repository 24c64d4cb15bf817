#include "io/images/png_grey8.h"

#include <isa-l/igzip_lib.h>
#include <libdeflate.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "io/images/png_codec.h"

namespace cairn {
namespace {

/// The end of IHDR: bit depth, colour type, compression, filter method, interlace.
constexpr std::string_view kGrey8Format("\x08\0\0\0\0", 5);
constexpr std::size_t kChunkOverhead = 12;  // length, type, checksum

enum PngFilter : std::uint8_t { kNone, kSub, kUp, kAverage, kPaeth };

std::uint32_t big_endian(std::string_view bytes) {
  std::uint32_t value = 0;
  for (const char byte : bytes.substr(0, 4)) value = value << 8 | static_cast<std::uint8_t>(byte);
  return value;
}

std::string to_big_endian(std::size_t value) {
  return {static_cast<char>(value >> 24), static_cast<char>(value >> 16),
          static_cast<char>(value >> 8), static_cast<char>(value)};
}

/// Takes a chunk off `rest`, and returns its type and data. Empty if it is truncated or damaged.
std::string_view take_chunk(std::string_view& rest) {
  const std::size_t length = big_endian(rest);
  if (rest.size() < length + kChunkOverhead) return {};
  const std::string_view chunk = rest.substr(4, 4 + length);
  const std::uint32_t checksum = big_endian(rest.substr(8 + length));
  rest.remove_prefix(length + kChunkOverhead);
  return libdeflate_crc32(0, chunk.data(), chunk.size()) == checksum ? chunk : std::string_view{};
}

std::string make_chunk(const std::string& type_and_data) {
  return to_big_endian(type_and_data.size() - 4) + type_and_data +
         to_big_endian(libdeflate_crc32(0, type_and_data.data(), type_and_data.size()));
}

/// ISA-L is a fifth faster than libdeflate at a camera's noisy rows.
bool inflate_image_data(std::string_view chunks, std::string& filtered) {
  thread_local std::string stream;
  stream.clear();
  for (auto chunk = take_chunk(chunks); !chunk.empty(); chunk = take_chunk(chunks)) {
    if (chunk.starts_with("IDAT")) stream += chunk.substr(4);
  }
  constexpr std::size_t kHeaderBytes = 2;
  constexpr std::size_t kChecksumBytes = 4;
  if (stream.size() < kHeaderBytes + kChecksumBytes) return false;
  thread_local const auto state = std::make_unique<inflate_state>();
  isal_inflate_init(state.get());
  state->next_in = reinterpret_cast<std::uint8_t*>(stream.data() + kHeaderBytes);
  state->avail_in = stream.size() - kHeaderBytes;
  state->next_out = reinterpret_cast<std::uint8_t*>(filtered.data());
  state->avail_out = filtered.size();
  // ISA-L's own checksum leaves the AVX registers dirty, which slows all SSE code after it.
  return isal_inflate_stateless(state.get()) == ISAL_DECOMP_OK && state->avail_out == 0 &&
         libdeflate_adler32(1, filtered.data(), filtered.size()) ==
             big_endian(std::string_view(stream).substr(stream.size() - kChecksumBytes));
}

/// Whichever neighbour is nearest to left + up - corner; as two thresholds, to be free of branches.
int paeth_predictor(int left, int up, int corner) {
  const int threshold = 3 * corner - up - left;
  const int low = std::min(left, up);
  const int high = std::max(left, up);
  const int low_or_corner = high <= threshold ? low : corner;
  return threshold <= low ? high : low_or_corner;
}

using Sixteen = std::uint8_t __attribute__((vector_size(16)));

/// Towards the higher lanes, with zeros coming in.
template <int kBy>
Sixteen shifted(Sixteen bytes) {
  return [&]<int... kLanes>(std::integer_sequence<int, kLanes...>) {
    return __builtin_shufflevector(Sixteen{}, bytes, (16 - kBy + kLanes)...);
  }
  (std::make_integer_sequence<int, 16>());
}

/// The running sum of a row. Sixteen bytes take four shifted additions.
void sum_along_row(const std::uint8_t* in, std::uint8_t* out, std::size_t width) {
  Sixteen before{};  // The sum so far, in every lane.
  std::size_t x = 0;
  for (; x + sizeof(Sixteen) <= width; x += sizeof(Sixteen)) {
    Sixteen sums;
    std::memcpy(&sums, in + x, sizeof sums);
    sums += shifted<1>(sums);
    sums += shifted<2>(sums);
    sums += shifted<4>(sums);
    sums += shifted<8>(sums);
    sums += before;
    std::memcpy(out + x, &sums, sizeof sums);
    before = __builtin_shufflevector(sums, sums, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
                                     15, 15, 15);
  }
  for (std::uint8_t left = before[0]; x < width; ++x) out[x] = left += in[x];
}

bool unfilter_row(std::uint8_t filter, const std::uint8_t* in, const std::uint8_t* up,
                  std::uint8_t* out, std::size_t width) {
  std::uint8_t left = 0;
  switch (filter) {
    case kNone:
      std::copy_n(in, width, out);
      return true;
    case kSub:
      sum_along_row(in, out, width);
      return true;
    case kUp:
      for (std::size_t x = 0; x < width; ++x) out[x] = in[x] + up[x];
      return true;
    case kAverage:
      for (std::size_t x = 0; x < width; ++x) out[x] = left = in[x] + (left + up[x]) / 2;
      return true;
    case kPaeth:
      out[0] = left = in[0] + up[0];
      for (std::size_t x = 1; x < width; ++x) {
        out[x] = left = in[x] + paeth_predictor(left, up[x], up[x - 1]);
      }
      return true;
    default:
      return false;
  }
}

struct Grey8Header {
  std::size_t width;
  std::size_t height;
  std::string_view later_chunks;
};

std::optional<Grey8Header> read_grey8_header(std::string_view file_bytes) {
  if (!file_bytes.starts_with(kPngSignature)) return std::nullopt;
  std::string_view chunks = file_bytes.substr(kPngSignature.size());
  const std::string_view header = take_chunk(chunks);
  if (header.size() != 17 || !header.starts_with("IHDR") || !header.ends_with(kGrey8Format))
    return std::nullopt;
  return Grey8Header{big_endian(header.substr(4)), big_endian(header.substr(8)), chunks};
}

}  // namespace

bool is_grey8_png(std::string_view file_bytes) {
  return read_grey8_header(file_bytes).has_value();
}

bool try_decode_grey8_png(std::string_view file_bytes, const RoomFor& room_for) {
  const std::optional<Grey8Header> header = read_grey8_header(file_bytes);
  if (!header) return false;
  const auto [width, height, chunks] = *header;
  auto* out = reinterpret_cast<std::uint8_t*>(room_for(width, height));
  if (out == nullptr) return false;
  // Scratch buffers are kept between images: fresh pages cost more than the decoding itself.
  thread_local std::string filtered;
  filtered.resize((width + 1) * height);
  if (!inflate_image_data(chunks, filtered)) return false;

  const std::vector<std::uint8_t> black(width);
  const auto* in = reinterpret_cast<const std::uint8_t*>(filtered.data());
  for (std::size_t y = 0; y < height; ++y, in += width + 1, out += width) {
    if (!unfilter_row(in[0], in + 1, y == 0 ? black.data() : out - width, out, width)) return false;
  }
  return true;
}

std::string encode_png(const GreyImage& image) {
  std::string filtered;
  for (std::size_t row = 0; row < image.pixels.size(); row += image.width) {
    filtered.push_back(kSub);
    const std::string_view pixels = std::string_view(image.pixels).substr(row, image.width);
    std::adjacent_difference(pixels.begin(), pixels.end(), std::back_inserter(filtered));
  }
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> deflater(
      libdeflate_alloc_compressor(1), libdeflate_free_compressor);
  if (!deflater) throw std::bad_alloc();
  std::string stream(libdeflate_zlib_compress_bound(deflater.get(), filtered.size()), '\0');
  stream.resize(libdeflate_zlib_compress(deflater.get(), filtered.data(), filtered.size(),
                                         stream.data(), stream.size()));
  return std::string(kPngSignature) +
         make_chunk("IHDR" + to_big_endian(image.width) + to_big_endian(image.height) +
                    std::string(kGrey8Format)) +
         make_chunk("IDAT" + stream) + make_chunk("IEND");
}

}  // namespace cairn
