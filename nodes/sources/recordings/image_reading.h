#pragma once

#include <array>
#include <functional>
#include "io/calibration/calibration_file.h"
#include "io/images/image_codec.h"
#include "nodes/sources/recordings/recording.h"

namespace cairn {

using ImagePair = std::array<GreyImage, 2>;

/// What may show whether images are raw or rectified, and which of two is the left one.
struct ReadingEvidence {
  /// The calibration, if the images are as the argument says. Throws InputError.
  std::function<StatedCalibration(const ImageReading&)> calibration;
  std::string name{};  ///< The topic, file or folder of the first images, or of the boxes.
  /// The recording's pair with this number, after any --swap-sides; nothing if it is not readable.
  std::function<std::optional<ImagePair>(std::size_t)> pair{};
  /// For one camera: what its pair shows, if it is part of one.
  std::function<std::optional<ImageReading>()> ask_pair{};
};

struct SettledReading {
  StatedCalibration calibration;
  ImageReading reading{};
  bool is_measured = false;

  [[nodiscard]] std::optional<ImageReading> if_measured() const {
    return is_measured ? std::optional(reading) : std::nullopt;
  }
  /// Whether two cameras' images must be exchanged, beyond what --swap-sides does.
  [[nodiscard]] bool needs_exchange(const RecordingFixes& fixes) const {
    return calibration.rectified.size() == 2 && reading.is_reversed && !fixes.swap_sides;
  }
};

/// Decides once for images and boxes: by the flags, or else by which reading puts the same things
/// on the same rows of a pair, or else by the name. Says in `notes` what it took.
SettledReading settle_reading(const ReadingEvidence& evidence, const RecordingFixes& fixes,
                              RecordingNotes& notes);

/// What the stereo pair of `request`'s input shows, for a run that does not use it.
std::optional<ImageReading> reading_of_pair(RecordingRequest request);

}  // namespace cairn
