#include "nodes/sources/recordings/image_reading.h"

#include <fmt/format.h>
#include "engine/errors.h"
#include "io/images/rectification/rectifier.h"
#include "io/images/rectification/row_trim.h"
#include "io/images/rectification/stereo_alignment.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

struct Candidate {
  ImageReading reading;
  StatedCalibration calibration;
  StereoAlignment alignment{};
};

bool is_numbered_camera(const std::string& name) {
  const std::string lower = lower_case(name);
  return lower.find("left") == std::string::npos && lower.find("image_0") == std::string::npos &&
         lower.find("infra") == std::string::npos;
}

/// The one that the flags and the name speak for comes first.
std::vector<Candidate> list_candidates(const ReadingEvidence& evidence,
                                       const RecordingFixes& fixes) {
  ImageReading named{.is_rectified = fixes.images == "auto" ? bags::says_rectified(evidence.name)
                                                            : fixes.images == "rectified"};
  const bool is_order_in_doubt = evidence.calibration(named).is_order_in_doubt;
  named.is_reversed = is_order_in_doubt && (fixes.swap_sides || is_numbered_camera(evidence.name));
  std::vector<Candidate> candidates{{named, evidence.calibration(named)}};
  const bool has_lenses = !candidates[0].calibration.lenses.empty();
  if (fixes.images == "rectified" && has_lenses) {
    throw InputError(
        "--images rectified needs a calibration that holds the rectified cameras, such as ROS's "
        "CameraInfo or KITTI's calib.txt; this one describes only the lenses");
  }
  candidates[0].reading.is_rectified = !has_lenses;
  if (fixes.images == "auto") {
    try {
      const ImageReading other{has_lenses, named.is_reversed};
      StatedCalibration calibration = evidence.calibration(other);
      if (calibration.lenses.empty() == has_lenses)
        candidates.push_back({other, std::move(calibration)});
    } catch (const InputError&) {
      // Then the calibration allows only the one.
    }
  }
  if (!is_order_in_doubt || fixes.swap_sides) return candidates;
  for (std::size_t i = 0, count = candidates.size(); i < count; ++i) {
    const ImageReading other{candidates[i].reading.is_rectified, !named.is_reversed};
    candidates.push_back({other, evidence.calibration(other)});
  }
  return candidates;
}

/// A recording may begin in the dark.
std::optional<ImagePair> find_textured_pair(const ReadingEvidence& evidence) {
  constexpr std::size_t kLastTried = 1024;
  for (std::size_t frame = 0; evidence.pair && frame <= kLastTried;
       frame = std::max(frame + 1, 2 * frame)) {
    std::optional<ImagePair> pair = evidence.pair(frame);
    if (pair && pair->at(0).width == pair->at(1).width &&
        pair->at(0).height == pair->at(1).height &&
        measure_alignment(pair->at(0), pair->at(1)).textured())
      return pair;
  }
  return std::nullopt;
}

/// --swap-sides has exchanged them already.
ImagePair left_first(ImagePair pair, const ImageReading& reading, const RecordingFixes& fixes) {
  if (reading.is_reversed && !fixes.swap_sides) std::swap(pair[0], pair[1]);
  return pair;
}

StereoAlignment measure(const Calibration& calibration, ImagePair pair) {
  const std::vector<Rectifier> rectifiers = rectifiers_for(calibration);
  for (std::size_t i = 0; i < rectifiers.size(); ++i)
    pair.at(i) = rectifiers[i].rectify(pair.at(i));
  return measure_alignment(pair[0], pair[1]);
}

bool is_clearly_better(const StereoAlignment& one, const StereoAlignment& other) {
  constexpr double kFactor = 1.5;
  constexpr double kNoisePx = 0.1;
  if (!one.measured() || !other.measured()) return one.measured();
  if ((one.disparity_px > 0) != (other.disparity_px > 0)) return one.disparity_px > 0;
  return kFactor * (one.row_error_px + kNoisePx) < other.row_error_px;
}

std::string describe_kind(const Candidate& chosen, const Candidate& other, bool is_measured,
                          const std::string& name) {
  const auto rows = [](const Candidate& candidate) {
    return candidate.alignment.measured()
               ? fmt::format("{:.2f} px", candidate.alignment.row_error_px)
               : "no match";
  };
  std::string reason = "the stereo pair shows";
  if (chosen.alignment.measured())
    reason = fmt::format("their rows show: {}, against {}", rows(chosen), rows(other));
  if (!is_measured) {
    reason = chosen.reading.is_rectified || bags::says_raw(name)
                 ? "the name " + excerpt(name) + " says"
                 : "nothing says otherwise";
  }
  return fmt::format("Images and boxes: taken as {}, as {}; --images overrules that.",
                     chosen.reading.is_rectified ? "rectified already" : "raw", reason);
}

}  // namespace

SettledReading settle_reading(const ReadingEvidence& evidence, const RecordingFixes& fixes,
                              RecordingNotes& notes) {
  std::vector<Candidate> candidates = list_candidates(evidence, fixes);
  const bool has_choice = candidates.size() > 1;
  const bool is_stereo = candidates[0].calibration.rectified.size() == 2;
  const std::optional<ImagePair> pair =
      is_stereo && (has_choice || !candidates[0].reading.is_rectified)
          ? find_textured_pair(evidence)
          : std::nullopt;
  const std::optional<ImageReading> told =
      has_choice && evidence.ask_pair ? evidence.ask_pair() : std::nullopt;
  Candidate* chosen = &candidates.front();
  for (Candidate& candidate : candidates) {
    const ImageReading& reading = candidate.reading;
    if (pair && has_choice)
      candidate.alignment = measure(candidate.calibration, left_first(*pair, reading, fixes));
    const auto fit = [&](const ImageReading& one) {
      return told ? int{one.is_rectified == told->is_rectified} +
                        int{one.is_reversed == told->is_reversed}
                  : 0;
    };
    if (fit(reading) > fit(chosen->reading) ||
        is_clearly_better(candidate.alignment, chosen->alignment))
      chosen = &candidate;
  }

  SettledReading settled{chosen->calibration, chosen->reading, told.has_value()};
  for (const Candidate& other : candidates) {
    const bool is_beaten = is_clearly_better(chosen->alignment, other.alignment);
    settled.is_measured |= is_beaten;
    if (other.reading.is_reversed == chosen->reading.is_reversed && &other != chosen)
      notes.decisions.push_back(describe_kind(*chosen, other, is_beaten || told, evidence.name));
  }
  if (settled.calibration.is_order_in_doubt) {
    notes.decisions.push_back(
        fmt::format("Sides: the calibration's second camera lies to the left. The images of {} are "
                    "taken as the {} ones.",
                    excerpt(evidence.name), settled.reading.is_reversed ? "right" : "left"));
  }
  std::ranges::copy(settled.calibration.warnings, std::back_inserter(notes.warnings));
  if (const auto offset_px =
          pair ? trim_row_offset(settled.calibration, left_first(*pair, settled.reading, fixes))
               : std::nullopt) {
    notes.warnings.push_back(
        fmt::format("the calibration leaves rows {:.2f} px apart in the first frame; the right "
                    "camera's pitch is trimmed to cancel that",
                    std::abs(*offset_px)));
  }
  return settled;
}

std::optional<ImageReading> reading_of_pair(RecordingRequest request) {
  request.left_only = false;
  try {
    return open_recording(request)->measured_reading();
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace cairn
