#pragma once

#include <array>
#include <vector>

#include "nodes/sources/recordings/recording.h"

namespace cairn {

/// Left, then right or depth.
using PathPair = std::array<std::filesystem::path, 2>;

struct FileFrame {
  std::int64_t t_ns = 0;
  PathPair files{};  ///< Empty where one side is missing.
  std::optional<std::int64_t> skew_ns{};
};

/// What a folder layout comes down to.
struct FileListing {
  std::string format;
  std::vector<FileFrame> frames{};
  std::vector<std::string> warnings{};
  int kitti_left_camera = 0;
  bool has_depth = false;
};

/// Plays the listed files. Throws InputError unless a pair is readable and fits the calibration.
std::unique_ptr<Recording> open_image_files(FileListing listing, const RecordingRequest& request);

}  // namespace cairn
