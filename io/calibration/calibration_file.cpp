#include "io/calibration/calibration_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "io/calibration/calibration_formats.h"
#include "io/text/text_file.h"
#include "io/text/yaml_text.h"

namespace cairn {
namespace {

struct CalibrationFormat {
  std::string_view name;
  std::string_view marks;  ///< A line of such a file starts with one of these words.
  StatedCalibration (*read)(const CalibrationRequest&);
};

// OpenCV comes before KITTI, since both have a key P2.
constexpr auto kCalibrationFormats = std::to_array<CalibrationFormat>({
    {"Kalibr camchain", "cam0:", read_kalibr},
    {"EuRoC sensor.yaml", "intrinsics:", read_euroc_sensors},
    {"ROS camera_info", "camera_matrix:", read_camera_info},
    {"ROS ost.txt", "[image]", read_ost},
    {"OpenCV stereo YAML", "M1:|K1:|cameraMatrix1:|R:|K:|cameraMatrix:", read_opencv_stereo},
    {"KITTI calib_cam_to_cam.txt", "P_rect_0", read_kitti_raw_calibration},
    {"KITTI calib.txt", "P0:|P2:", read_kitti_calibration},
    {"ZED .conf", "[LEFT_CAM_", read_zed},
});

const CalibrationFormat& recognise_calibration(const std::filesystem::path& path) {
  read_bytes(path, kMaxCalibrationBytes);  // Refuses a large file before it is split into lines.
  const std::string text = read_as_yaml(path);
  std::vector<std::string> lines;
  for (const std::string_view line :
       split_words(text, trimmed(text).starts_with('{') ? "\n{," : "\n"))
    std::erase(lines.emplace_back(trimmed(line)), '"');  // JSON is YAML too.
  std::vector<std::string_view> names;
  for (const CalibrationFormat& format : kCalibrationFormats) {
    for (const std::string_view mark : split_words(format.marks, "|")) {
      const auto marked = [&](const std::string& line) { return line.starts_with(mark); };
      if (std::ranges::any_of(lines, marked)) return format;
    }
    names.push_back(format.name);
  }
  throw InputError(
      fmt::format("{} is not a calibration that Cairn knows; expected one of: {}. OpenCV's may be "
                  "XML or JSON too",
                  path.string(), fmt::join(names, ", ")));
}

/// One file for each calibration.
std::set<std::string> calibrations_in(const std::filesystem::path& folder) {
  constexpr std::array kExtensions{".yaml", ".yml", ".txt", ".conf", ".ini", ".xml"};
  std::set<std::string> found;
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::directory_iterator(folder, unreadable)) {
    const std::filesystem::path& file = entry.path();
    if (std::ranges::count(kExtensions, lower_case(file.extension().string())) == 0) continue;
    if (entry.is_regular_file(unreadable) && calibration_format(file)) {
      found.insert(with_partner_file(file).front());
    }
  }
  // ROS's calibrator writes the same numbers twice.
  if (found.contains(folder / "left.yaml")) found.erase(folder / "ost.txt");
  return found;
}

}  // namespace

StatedCalibration read_calibration(const CalibrationRequest& request) {
  CalibrationRequest of_file = request;
  std::error_code unreadable;
  if (is_directory(request.path, unreadable)) {
    const std::optional<std::filesystem::path> file = find_calibration(request.path);
    if (!file) throw InputError(request.path.string() + " holds no calibration; name the file");
    of_file.path = *file;
  }
  try {
    return recognise_calibration(of_file.path).read(of_file);
  } catch (const CalibrationError& error) {
    throw InputError(of_file.path.string() + ": " + error.what());
  }
}

std::optional<std::string_view> calibration_format(const std::filesystem::path& path) {
  try {
    return recognise_calibration(path).name;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::optional<std::filesystem::path> find_calibration(const std::filesystem::path& folder) {
  for (const char* name : {"calib.txt", "calib_cam_to_cam.txt"}) {
    std::error_code unreadable;
    if (exists(folder / name, unreadable)) return folder / name;
  }
  for (const char* inner :
       {"", "mav0/cam0", "cam0", "dso", "calib", "calibration", "calibrationdata"}) {
    const std::set<std::string> found = calibrations_in(folder / inner);
    if (found.size() > 1) {
      throw InputError(fmt::format("found several calibrations: {}; choose with --calibration",
                                   fmt::join(found, ", ")));
    }
    if (!found.empty()) return *found.begin();
  }
  return std::nullopt;
}

}  // namespace cairn
