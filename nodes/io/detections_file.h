#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace cairn {

/// A box as the detector wrote it, in pixels of the recorded image.
struct RecordedBox {
  std::int64_t t_ns = 0;
  std::uint32_t camera = 0;
  std::string label{};
  double confidence = 1;
  Eigen::AlignedBox2d pixels{};  ///< Empty if the detector wrote NaN.
};

/// The boxes of detections.csv in order of time, with reversed corners put right.
std::vector<RecordedBox> read_detections(const std::filesystem::path& path);

}  // namespace cairn
