#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/geometry/lens.h"

namespace cairn {

inline constexpr std::size_t kMaxCalibrationBytes = std::size_t{1} << 20;

struct CalibrationRequest {
  std::filesystem::path path{};  ///< A file, or a folder that holds one calibration.
  Pose body_from_left = level_body_from_camera();
  int kitti_left_camera = 0;  ///< KITTI's file holds two pairs: 0 is grey, 2 is colour.
  /// The size of the images, or 0. Some formats hold no size, and some hold several.
  int image_width = 0;
  int image_height = 0;
  bool may_guess_size = false;  ///< Instead of refusing a format that needs the size.
  double baseline_m = 0;        ///< Replaces the length of the file's baseline, unless 0.
  bool left_only = false;       ///< A second camera's file or entries are then not needed.
  /// Then a rectification that the file holds is taken as done. Other files are read as ever.
  bool images_are_rectified = false;
  /// The images that were called left are the right camera's. It is heeded only where the
  /// calibration cannot tell which of its cameras is the left one.
  bool is_reversed = false;
  std::vector<std::string> topics{};  ///< Of the images. Kalibr names its cameras by them.
};

/// A calibration, left camera first, with what else its source says.
struct StatedCalibration : Calibration {
  /// Its source puts the right camera first, or gives the baseline an unusual sign.
  bool is_order_in_doubt = false;
  /// For each camera, what to add to its stamps to get the robot's time.
  std::array<std::int64_t, 2> time_shifts_ns{};
  std::vector<std::string> warnings{};
  /// Of the left camera as it recorded. EuRoC's files give it for their body, which is the IMU
  /// unless that has a file of its own.
  std::optional<Pose> camera_from_imu{};
};

/// Reads one camera or a stereo pair; the format is told from the content. Of a pair of files,
/// either may be named. KITTI's calib.txt gives a width and height of 0. Throws InputError.
StatedCalibration read_calibration(const CalibrationRequest& request);

/// Where an IMU sits, and how its clock runs.
struct ImuMounting {
  Pose camera_from_imu = Pose::Identity();
  std::int64_t time_shift_ns = 0;  ///< Added to the camera's stamps, it gives the IMU's time.
};

/// Reads Kalibr's camchain, EuRoC's sensor.yaml of the camera or of the IMU, or the bare rows of
/// camera_from_imu. `cameras` is the calibration that it adds to. Throws InputError.
ImuMounting read_imu_mounting(const std::filesystem::path& path, const StatedCalibration& cameras);

/// The name of the file's format; nothing if it is no calibration or cannot be read.
std::optional<std::string_view> calibration_format(const std::filesystem::path& path);

/// The calibration in `folder` or one of its usual subfolders. Throws InputError if there are
/// several.
std::optional<std::filesystem::path> find_calibration(const std::filesystem::path& folder);

}  // namespace cairn
