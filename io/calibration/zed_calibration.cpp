// A ZED camera's factory calibration: an INI file with one section per side and resolution.
#include <fmt/format.h>

#include <cmath>
#include <map>

#include "io/calibration/calibration_formats.h"
#include "io/text/number_style.h"
#include "io/text/numbers.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

struct ZedMode {
  std::string_view name;
  int width;
  int height;
};

constexpr std::array<ZedMode, 6> kZedModes{{{"HD", 1280, 720},
                                            {"FHD", 1920, 1080},
                                            {"2K", 2208, 1242},
                                            {"VGA", 672, 376},
                                            {"FHD1200", 1920, 1200},
                                            {"SVGA", 960, 600}}};

/// Its keys read "[SECTION] name".
class ZedFile {
 public:
  explicit ZedFile(const std::filesystem::path& path) : path_(path) {
    std::string section;
    for (const TextLine& line : with_plain_numbers(path, read_lines(path))) {
      const std::string_view text = line.text;
      const std::size_t equals = text.find('=');
      if (text.starts_with('[')) section = text.substr(0, kMaxSectionLength);
      if (equals == std::string_view::npos) continue;
      std::string value(
          trimmed(text.substr(0, text.find_first_of("#;", equals)).substr(equals + 1)));
      std::erase(value, '"');
      values_[fmt::format("{} {}", section, trimmed(text.substr(0, equals)))] = {line.number,
                                                                                 std::move(value)};
    }
  }

  [[nodiscard]] bool has(const std::string& key) const { return values_.contains(key); }
  [[nodiscard]] double number_or_zero(const std::string& key) const {
    return has(key) ? number(key) : 0;
  }
  [[nodiscard]] double number(const std::string& key) const {
    if (!has(key)) throw CalibrationError(key + " is missing; download the file again");
    const TextLine& value = values_.at(key);
    const double number = parse_number(value.text).value_or(NAN);
    if (!std::isfinite(number)) fail_at(path_, value.number, excerpt(value.text) + " is no number");
    return number;
  }

 private:
  static constexpr std::size_t kMaxSectionLength = 64;
  std::filesystem::path path_;
  std::map<std::string, TextLine> values_;
};

ZedMode choose_zed_mode(const ZedFile& file, const CalibrationRequest& request) {
  std::vector<std::string> sizes;
  for (const ZedMode& mode : kZedModes) {
    if (!file.has(fmt::format("[LEFT_CAM_{}] fx", mode.name))) continue;
    if (request.image_width == 0 && request.may_guess_size) return mode;
    if (mode.width == request.image_width && mode.height == request.image_height) return mode;
    sizes.push_back(fmt::format("{} x {}", mode.width, mode.height));
  }
  if (sizes.empty()) throw CalibrationError("it holds no known resolution; download it again");
  throw CalibrationError(fmt::format(
      "it is for images of {}, but {}", fmt::join(sizes, ", "),
      request.image_width == 0
          ? "the size is not known; set the source's image_width and image_height"
          : fmt::format("these are {} x {}", request.image_width, request.image_height)));
}

Lens zed_lens(const ZedFile& file, std::string_view side, const ZedMode& mode) {
  const std::string section = fmt::format("[{}_CAM_{}] ", side, mode.name);
  const std::string rational = fmt::format("[{}_DISTO] ", side);
  const std::string& source = file.has(rational + "k4") ? rational : section;
  std::vector<double> coefficients{file.number(source + "k1")};
  for (const char* name : {"k2", "p1", "p2", "k3", "k4", "k5", "k6"}) {
    coefficients.push_back(file.number_or_zero(source + name));
  }
  // A ZED Mini's file names no model. Its four coefficients, and no tangential ones, are a
  // fisheye's.
  const auto& k = coefficients;
  const bool is_fisheye = k[5] != 0 && k[2] == 0 && k[3] == 0 && k[6] == 0 && k[7] == 0;
  if (is_fisheye) coefficients = std::vector{k[0], k[1], k[4], k[5]};
  return make_lens({.width = mode.width,
                    .height = mode.height,
                    .fx = file.number(section + "fx"),
                    .fy = file.number(section + "fy"),
                    .cx = file.number(section + "cx"),
                    .cy = file.number(section + "cy")},
                   is_fisheye ? "equidistant" : "rational_polynomial", coefficients);
}

}  // namespace

StatedCalibration read_zed(const CalibrationRequest& request) {
  const ZedFile file(request.path);
  const ZedMode mode = choose_zed_mode(file, request);
  const auto of_mode = [&](std::string_view name) {
    return fmt::format("[STEREO] {}_{}", name, mode.name);
  };
  const auto offset_mm = [&](const std::string& name) {
    return file.number_or_zero(file.has(of_mode(name)) ? of_mode(name) : "[STEREO] " + name);
  };
  const Eigen::Vector3d turn(file.number(of_mode("RX")), file.number(of_mode("CV")),
                             file.number(of_mode("RZ")));
  const Eigen::Vector3d shift_mm(-file.number("[STEREO] Baseline"), offset_mm("TY"),
                                 offset_mm("TZ"));
  const Pose right_from_left =
      checked_pose(Eigen::AngleAxisd(turn.norm(), turn.normalized()).matrix(), shift_mm / 1000);
  return rectified_as_requested({zed_lens(file, "LEFT", mode), zed_lens(file, "RIGHT", mode)},
                                right_from_left, request);
}

}  // namespace cairn
