#include "nodes/optimization/place_summary.h"

#include <fmt/format.h>

namespace cairn {
namespace {

std::string evidence_of(const msg::RecognizedPlace& place) {
  return place.features() > 0 ? fmt::format("{} features", place.features())
                              : fmt::format("{} objects", place.objects());
}

}  // namespace

void PlaceSummary::add(const msg::KeyframePoses& poses, Tick& tick) {
  constexpr int kMaxLines = 10;
  for (const msg::RecognizedPlace& place : poses.places()) {
    tick.count("places_confirmed", place.is_only_likely() ? 0 : 1);
    if (place.is_only_likely()) {
      if (assumed_lines_++ >= kMaxLines) continue;
      tick.summarize(
          fmt::format("Assumed {} at frame {}, which moved the trajectory by {:.2f} m. It is not "
                      "confirmed: by {}, the chance that it is false is {:.2g}%.",
                      place.kind() == msg::RecognizedPlace::LOOP ? "a loop" : "the likeliest place",
                      place.frame(), place.correction_m(), evidence_of(place),
                      100 * place.false_alarm_probability()));
    } else if (place.kind() == msg::RecognizedPlace::LOOP) {
      ++loops_;
      largest_loop_m_ = std::max(largest_loop_m_, place.correction_m());
    } else if (lines_++ >= kMaxLines) {
      continue;
    } else if (place.kind() == msg::RecognizedPlace::START) {
      tick.summarize(fmt::format("The map bore out the start at frame {}, by {} objects.",
                                 place.frame(), place.objects()));
    } else {
      const msg::Pose& at = place.map_from_body();
      tick.summarize(
          fmt::format("Recognised the place at frame {}: {:.2f} {:.2f} {:.2f} in the map, by {}.",
                      place.frame(), at.x(), at.y(), at.z(), evidence_of(place)));
    }
  }
}

void PlaceSummary::summarize(const DeploymentBelief& belief, Tick& tick) const {
  constexpr double kNotableScale = 0.005;
  constexpr double kNotableRadPerM = 5e-5;
  constexpr double kNotableFactor = 1.5;
  if (loops_ > 0) {
    tick.summarize(fmt::format("Loops: {} closed; the largest correction was {:.2f} m.", loops_,
                               largest_loop_m_));
  }
  tick.count("places_taken_back", taken_back_);
  if (taken_back_ > 0) {
    tick.summarize(
        fmt::format("Places taken back, as what followed contradicted them: {}.", taken_back_));
  }
  const double scale = belief.graph.bias.values[OdometryBias::kScale];
  const double heading = belief.graph.bias.values[OdometryBias::kDrift + 2];
  const double factor = belief.odometry.noise_factor();
  if ((loops_ > 0 || lines_ > 0) &&
      (std::abs(scale) > kNotableScale || std::abs(heading) > kNotableRadPerM ||
       factor > kNotableFactor)) {
    tick.summarize(fmt::format(
        "Odometry: corrected its distances by {:+.1f}% and its heading by {:+.5f} rad a metre; its "
        "noise is {:.1f} times the nominal.",
        100 * scale, heading, factor));
  }
}

}  // namespace cairn
