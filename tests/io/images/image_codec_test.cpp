#include "io/images/image_codec.h"

#include <gmock/gmock.h>
#include <png.h>

#include <cstdio>
#include <random>

// Needs <cstdio> before it.
#include <jpeglib.h>

#include <set>
#include "io/images/png_codec.h"
#include "io/images/png_grey8.h"

namespace cairn {
namespace {

struct PngKind {
  int colour = PNG_COLOR_TYPE_GRAY;
  int bits = 8;
  int filters = PNG_ALL_FILTERS;
  int interlace = PNG_INTERLACE_NONE;
};

GreyImage noise_image(int width, int height, unsigned levels = 256) {
  std::mt19937 random(1);
  GreyImage image = make_grey_image(width, height);
  for (char& pixel : image.pixels) pixel = static_cast<char>(random() % levels);
  return image;
}

std::string libpng_file(std::string samples, int width, int height, const PngKind& kind) {
  std::string file;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  const auto append = [](png_structp writer, png_bytep bytes, std::size_t count) {
    static_cast<std::string*>(png_get_io_ptr(writer))->append(bytes, bytes + count);
  };
  png_set_write_fn(png, &file, append, [](png_structp) {});
  png_set_IHDR(png, info, width, height, kind.bits, kind.colour, kind.interlace, 0, 0);
  png_set_filter(png, 0, kind.filters);
  std::vector<png_bytep> rows;
  for (std::size_t i = 0; i < samples.size(); i += samples.size() / height) {
    rows.push_back(reinterpret_cast<png_bytep>(&samples[i]));
  }
  png_set_rows(png, info, rows.data());
  png_write_png(png, info, PNG_TRANSFORM_IDENTITY, nullptr);
  png_destroy_write_struct(&png, &info);
  return file;
}

std::string libjpeg_file(GreyImage image) {
  jpeg_error_mgr errors{};
  jpeg_compress_struct encoder{};
  encoder.err = jpeg_std_error(&errors);
  jpeg_create_compress(&encoder);
  std::vector<unsigned char> file(4 * image.pixels.size() + 1000);
  unsigned char* start = file.data();
  unsigned long size = file.size();
  jpeg_mem_dest(&encoder, &start, &size);
  encoder.image_width = image.width;
  encoder.image_height = image.height;
  encoder.input_components = 1;
  encoder.in_color_space = JCS_GRAYSCALE;
  jpeg_set_defaults(&encoder);
  jpeg_set_quality(&encoder, 100, TRUE);
  jpeg_start_compress(&encoder, TRUE);
  for (std::size_t i = 0; i < image.pixels.size(); i += image.width) {
    auto* row = reinterpret_cast<JSAMPROW>(&image.pixels[i]);
    jpeg_write_scanlines(&encoder, &row, 1);
  }
  jpeg_finish_compress(&encoder);
  jpeg_destroy_compress(&encoder);
  return {start, start + size};
}

TEST(ImageCodec, TheFastPathUndoesEveryFilter) {
  for (const int filter : {PNG_FILTER_NONE, PNG_FILTER_SUB, PNG_FILTER_UP, PNG_FILTER_AVG,
                           PNG_FILTER_PAETH, PNG_ALL_FILTERS}) {
    // Few grey levels make the ties that the Paeth predictor must break in a fixed order.
    for (const GreyImage& image :
         {noise_image(301, 90), noise_image(64, 90, 5), noise_image(1, 3)}) {
      const std::string file =
          libpng_file(image.pixels, image.width, image.height, {.filters = filter});
      std::string room(image.pixels.size(), 'x');
      EXPECT_TRUE(try_decode_into(file, {image.width, image.height, room}));
      EXPECT_EQ(room, image.pixels) << filter;
      EXPECT_FALSE(try_decode_into(file, {image.width, image.height - 1, room}));
    }
  }
}

TEST(ImageCodec, LibpngReadsWhatWeEncode) {
  const GreyImage image = noise_image(37, 11);
  EXPECT_EQ(decode_any_png(encode_png(image)).pixels, image.pixels);
}

TEST(ImageCodec, OtherPngKindsBecomeGrey) {
  const GreyImage image = noise_image(19, 17);
  EXPECT_EQ(
      decode_image(libpng_file(image.pixels, 19, 17, {.interlace = PNG_INTERLACE_ADAM7})).pixels,
      image.pixels);
  EXPECT_EQ(decode_image(libpng_file("\x12\x34\x56\x78", 2, 1, {.bits = 16})).pixels, "\x12\x56");
  const std::string clear_red("\xFF\0\0\0", 4);
  EXPECT_THAT(decode_image(libpng_file(clear_red, 1, 1, {.colour = PNG_COLOR_TYPE_RGBA})).pixels,
              testing::ElementsAre(76));
}

TEST(ImageCodec, SixteenBitsKeepThoseInUse) {
  const GreyImage image = noise_image(64, 48);
  const auto widened = [&](int bits, int black) {
    std::string samples;
    for (const char pixel : image.pixels) {
      const int sample = black + (static_cast<std::uint8_t>(pixel) << (bits - 8));
      samples += {static_cast<char>(sample >> 8), static_cast<char>(sample)};
    }
    samples[0] = '\xFF';  // A hot pixel.
    return decode_image(libpng_file(samples, 64, 48, {.bits = 16})).pixels.substr(1);
  };
  for (const int bits : {8, 10, 12, 14, 16})
    EXPECT_EQ(widened(bits, 0), image.pixels.substr(1)) << bits;
  // A thermal camera's narrow band keeps its contrast.
  const std::string band = widened(9, 7000);
  EXPECT_GT(std::set(band.begin(), band.end()).size(), 240U);
}

TEST(ImageCodec, ReadsJpeg) {
  const GreyImage image = noise_image(30, 20, 100);
  const GreyImage decoded = decode_image(libjpeg_file(image));
  ASSERT_EQ(decoded.width, 30);
  ASSERT_EQ(decoded.height, 20);
  for (std::size_t i = 0; i < image.pixels.size(); ++i) {
    EXPECT_NEAR(decoded.pixels[i], image.pixels[i], 2);
  }
}

TEST(ImageCodec, TruncatedFilesAreRefused) {
  const GreyImage image = noise_image(16, 16);
  for (const std::string& file : {encode_png(image), libjpeg_file(image)}) {
    for (std::size_t size = 0; size + 20 < file.size(); ++size) {
      EXPECT_THROW(decode_image(file.substr(0, size)), ImageError) << size;
    }
  }
}

TEST(ImageCodec, ADamagedPngNeverGivesWrongPixels) {
  const GreyImage image = noise_image(16, 16);
  const std::string good = encode_png(image);
  for (std::size_t i = 0; i < good.size(); ++i) {
    std::string damaged = good;
    damaged[i] ^= 0x10;
    try {
      EXPECT_EQ(decode_image(damaged).pixels, image.pixels) << i;
    } catch (const ImageError& error) {
      EXPECT_STRNE(error.what(), "");
    }
  }
}

TEST(ImageCodec, AnOversizedImageIsRefused) {
  const GreyImage wide{kMaxImageSide + 1, 1, std::string(kMaxImageSide + 1, 'x')};
  EXPECT_THROW(decode_image(encode_png(wide)), ImageError);
}

}  // namespace
}  // namespace cairn
