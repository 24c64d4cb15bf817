#pragma once

#include <map>
#include <memory>
#include <optional>
#include "io/text/atomic_file.h"
#include "io/text/trajectory_file.h"

namespace cairn {

/// Writes one piece of a trajectory as a TUM file, and any others into a table beside it. Which one
/// that is shows only at the end, so until then the poses wait on disk.
class TrajectoryPieces {
 public:
  struct Extent {
    std::size_t frames = 0;
    double length_m = 0;
    Eigen::Vector3d end = Eigen::Vector3d::Zero();
  };
  struct Written {
    Extent main{};
    std::size_t other_frames = 0;
    std::size_t other_pieces = 0;
  };

  /// Throws InputError if the file cannot be written.
  explicit TrajectoryPieces(std::filesystem::path path);

  void add(int piece, const StampedPose& stamped);
  /// If `main` is none or has no frames, the piece with the most frames takes its place.
  Written commit(std::optional<int> main);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path table_path() const;

 private:
  void spill();

  std::filesystem::path path_;
  std::map<int, Extent> extents_;
  std::string lines_;  ///< Each a piece's number and a TUM line.
  std::unique_ptr<PendingFile> spilt_;
};

}  // namespace cairn
