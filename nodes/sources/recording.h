#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>

#include "nodes/model/pose.h"
#include "schemas/images.pb.h"

namespace cairn {

/// Stereo frames in order of time, read one at a time, whatever holds them.
class Recording {
 public:
  virtual ~Recording() = default;

  /// A stereo pair, with its image size.
  [[nodiscard]] virtual const msg::Calibration& calibration() const = 0;
  /// The number of frames, if it is known without reading them.
  [[nodiscard]] virtual std::optional<std::uint64_t> length() const = 0;

  /// Moves to the next frame and returns its time, or nothing at the end.
  virtual std::optional<std::int64_t> advance() = 0;
  /// The current frame's image of camera 0 or 1; without data if it is missing.
  [[nodiscard]] virtual msg::Image read_image(int camera) = 0;
};

struct RecordingRequest {
  std::filesystem::path input{};
  std::filesystem::path calibration{};  ///< Empty for the recording's own.
  Pose body_from_left = level_body_from_camera();
  /// A live run drops and counts frames whose time repeats or goes back; others refuse them.
  bool keep_bad_times = false;
};

/// Recognises the kind of recording from its content. Throws InputError.
std::unique_ptr<Recording> open_recording(const RecordingRequest& request);

}  // namespace cairn
