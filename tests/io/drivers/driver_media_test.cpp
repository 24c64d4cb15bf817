#include <fmt/format.h>
#include <bit>
#include "nodes/sources/recordings/recording.h"
#include "nodes/sources/recordings/ros_image.h"
#include "tests/io/drivers/driver_files.h"

namespace cairn::drivers {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

class DriverMedia : public testing::Test {
 protected:
  DriverMedia() {
    folder_.write(
        "calib.txt",
        "P0: 250 0 159.5 0 0 250 99.5 0 0 0 1 0\nP1: 250 0 159.5 -30 0 250 99.5 0 0 0 1 0\n");
    cv::Mat both;
    cv::hconcat(wall(0), wall(1), both);
    jpeg_ = encoded(".jpg", both);
  }

  std::vector<std::int64_t> times_ms(const std::string& video, double rate_hz = 0) {
    const auto recording =
        open_recording({.input = folder_.write("no ending", video), .fixes = {.rate_hz = rate_hz}});
    std::vector<std::int64_t> times;
    while (const auto t_ns = recording->advance()) times.push_back(*t_ns / 1'000'000);
    warnings_ = recording->take_notes().warnings;
    return times;
  }

  /// With two seconds of silence.
  [[nodiscard]] std::string matroska(const std::vector<int>& frames_ms) const {
    const auto big_endian = [](std::uint64_t value, int bytes) {
      std::string text;
      while (bytes-- > 0) text += static_cast<char>(value >> (8 * bytes));
      return text;
    };
    const auto element = [&](std::uint32_t id, const std::string& content) {
      return big_endian(id, (static_cast<int>(std::bit_width(id)) + 7) / 8) +
             big_endian(0x10000000 + content.size(), 4) + content;
    };
    const auto number = [&](std::uint32_t id, std::uint64_t value) {
      return element(id, big_endian(value, 8));
    };
    const auto block = [&](int track, int t_ms, const std::string& data) {
      return element(0x1F43B675,
                     number(0xE7, t_ms) +
                         element(0xA3, big_endian(0x80 + track, 1) + big_endian(0x80, 3) + data));
    };
    std::string body =
        element(0x1549A966,
                number(0x2AD7B1, 1'000'000) + number(0x4489, std::bit_cast<std::uint64_t>(2000.0)));
    body += element(
        0x1654AE6B,
        element(0xAE, number(0xD7, 1) + number(0x83, 1) + number(0x23E383, 100'000'000) +
                          element(0x86, "V_MJPEG") +
                          element(0xE0, number(0xB0, 2 * kWidth) + number(0xBA, kHeight))) +
            element(0xAE, number(0xD7, 2) + number(0x83, 2) + element(0x86, "A_PCM/INT/LIT") +
                              element(0xE1, number(0x6264, 16))));
    for (const int t_ms : frames_ms) body += block(1, t_ms, jpeg_);
    for (int t_ms = 0; t_ms < 2000; t_ms += 100) body += block(2, t_ms, std::string(1600, '\0'));
    return element(0x1A45DFA3, element(0x4282, "matroska")) + element(0x18538067, body);
  }

  ScratchFolder folder_;
  std::string jpeg_;
  std::vector<std::string> warnings_;
};

TEST_F(DriverMedia, ABareStreamTakesItsTimesFromTheRate) {
  EXPECT_THAT(times_ms(jpeg_ + jpeg_ + jpeg_), ElementsAre(0, 40, 80));
  EXPECT_THAT(warnings_, Contains(HasSubstr("give --rate")));
  EXPECT_THAT(times_ms(jpeg_ + jpeg_ + jpeg_, 5), ElementsAre(0, 200, 400));
  EXPECT_THAT(warnings_, ElementsAre());
}

TEST_F(DriverMedia, ARateMayVaryAndTheSoundMayLastLonger) {
  const std::string video = matroska({100, 200, 250, 700});
  EXPECT_THAT(times_ms(video), ElementsAre(0, 100, 150, 600));
  EXPECT_THAT(warnings_, ElementsAre());
  EXPECT_THAT(times_ms(video.substr(0, 3 * jpeg_.size())), ElementsAre(0, 100));
  EXPECT_THAT(warnings_, Contains(HasSubstr("may be damaged")));
  EXPECT_THAT(times_ms(matroska({0, 100, 100, 200})), ElementsAre(0, 100, 200, 300));
  EXPECT_THAT(warnings_, Contains(HasSubstr("repeats or goes back")));
}

TEST_F(DriverMedia, APlaylistIsNoVideo) {
  folder_.write("other", matroska({0, 100}));
  EXPECT_THAT([&] { times_ms("ffconcat version 1.0\nfile other\n"); },
              refuses_with("not a recording"));
}

TEST_F(DriverMedia, ATimeOfSeveralPartsIsTakenWhole) {
  for (const auto& names : {std::array{"2024-05-01_10-00-59.900", "2024-05-01_10-01-00.100"},
                            std::array{"20240501_100059_900000", "20240501_100100_100000"},
                            std::array{"img_20240501100059900", "img_20240501100100100"},
                            std::array{"1714557659_900000000", "1714557660_100000000"}}) {
    const std::filesystem::path drive = folder_.path() / names[0];
    for (const char* name : names)
      folder_.write(drive / (std::string(name) + ".png"), encoded(".png", wall(0)));
    const auto recording = open_recording(
        {.input = drive, .calibration = folder_.path() / "calib.txt", .left_only = true});
    EXPECT_EQ(recording->advance(), 1'714'557'659'900'000'000) << names[0];
    EXPECT_EQ(recording->advance(), 1'714'557'660'100'000'000) << names[0];
  }
  for (const char* name : {"1_9000.png", "2_1000.png"})
    folder_.write(name, encoded(".png", wall(0)));
  EXPECT_THAT(open_recording({.input = folder_.path(), .left_only = true})->take_notes().warnings,
              Contains(HasSubstr("against the order of their names")));
}

TEST_F(DriverMedia, AFolderMayHoldAnyKindOfImageAndOthersAreCounted) {
  cv::Mat ten_bits;
  wall(0).convertTo(ten_bits, CV_16U, 4);
  std::string careless = encoded(".jpg", wall(0));
  careless.at(careless.find("\xFF\xDA") + 8) = 0;  // The last coefficient of the scan.
  const std::vector<std::pair<std::string, std::string>> files{
      {"0.tiff", encoded(".tiff", ten_bits)},
      {"1.bmp", encoded(".bmp", wall(0))},
      {"2.PGM", encoded(".pgm", wall(0))},
      {"3.webp", encoded(".webp", wall(0))},
      {"4.jpg", careless},
      {"4.tif", "depths"},
      {"5.heic", "?"},
      {"5.txt", "labels"}};
  for (const auto& [name, bytes] : files) folder_.write(name, bytes);
  const auto recording =
      open_recording({.input = folder_.path(), .fixes = {.rate_hz = 10}, .left_only = true});
  ASSERT_EQ(recording->length(), 5);
  while (recording->advance()) {
    GreyImage image = pixels_of(recording->read_image(0));
    EXPECT_LT(cv::norm(cv::Mat(kHeight, kWidth, CV_8U, image.pixels.data()), wall(0), cv::NORM_INF),
              16);
  }
  EXPECT_THAT(recording->take_notes().warnings, ElementsAre(HasSubstr("ignored 2 numbered files")));
}

}  // namespace
}  // namespace cairn::drivers
