#include "nodes/orb_tracking/diagnosis/tracking_log.h"

#include <fmt/format.h>

namespace cairn {
namespace {

struct Advice {
  const char* what;      ///< Before the frames.
  const char* cause;     ///< After them, with the remedy.
  double min_share = 0;  ///< Of the run, below which it is not worth a warning.
};

Advice advice_for_right_image(Symptom symptom) {
  constexpr const char* kLone = "the right image was not used, so the scale may drift, in";
  switch (symptom) {
    case Symptom::kRightRepeated:
      return {kLone,
              "it repeats the image before. The right camera froze; check its cable and driver"};
    case Symptom::kRightBlank:
      return {kLone, "it is blank or too dark; check whether the right lens is covered"};
    case Symptom::kRightSameAsLeft:
      return {kLone, "it is the same image as the left; give each camera its own folder or topic"};
    case Symptom::kRightOutOfStep:
      return {kLone,
              "it was taken at another time than the left. The streams have slipped, or are not "
              "synchronised; trigger both cameras together"};
    default:
      return {kLone,
              "little of it matches the left; check whether its lens is covered or dirty, and that "
              "the cameras are synchronised",
              0.01};
  }
}

Advice advice_for_loss(Symptom symptom) {
  constexpr const char* kLost = "tracking was lost in";
  switch (symptom) {
    case Symptom::kBlank:
      return {kLost,
              "the image is blank or too dark, or most of it is, as with a covered lens or a bare "
              "wall; check the lens, the light, the exposure and any --mask"};
    case Symptom::kBlocked:
      return {kLost,
              "something near blocked the whole view while the camera stood, so its pose was held"};
    case Symptom::kAfterGap:
      return {kLost,
              "frames are missing before them, and the camera moved too far in that gap; check for "
              "dropped frames"};
    case Symptom::kNoDepths:
      return {
          kLost,
          "too few points have a depth to start from; check that the left and right images "
          "match, by their focus and the calibration, or that a depth sensor has things in range"};
    default:
      return {kLost,
              "the view changed too much from the frame before, as with fast motion, blur or too "
              "low a frame rate; move more slowly or record more frames"};
  }
}

Advice advice_for(Symptom symptom) {
  constexpr const char* kWeak = "tracking was weak in";
  switch (symptom) {
    case Symptom::kRepeated:
      return {"dropped",
              "they repeat the image before, although the camera was moving. A camera or its "
              "driver froze; check its cable, power and rate"};
    case Symptom::kBlank:
    case Symptom::kBlocked:
    case Symptom::kAfterGap:
    case Symptom::kNoDepths:
    case Symptom::kUnmatched:
      return advice_for_loss(symptom);
    case Symptom::kRightRepeated:
    case Symptom::kRightBlank:
    case Symptom::kRightSameAsLeft:
    case Symptom::kRightOutOfStep:
    case Symptom::kRightUnmatched:
      return advice_for_right_image(symptom);
    case Symptom::kDepthMissing:
      return {
          "there were no depths, so the scale may drift, in",
          "no depth image lies within 20 ms of the colour image, or it is empty; synchronise the "
          "two streams, and keep things within the sensor's range",
          0.05};
    case Symptom::kDepthBelied:
      return {"many depths contradict the motion in",
              "the poses may be off. Check that the depths are registered to the colour image and "
              "taken with it, and that what is out of range is 0",
              0.6};
    case Symptom::kBridged:
      return {
          "the IMU alone gave the pose in",
          "the image was blank or blurred, or something that moves filled it; check the lens and "
          "the light"};
    case Symptom::kContested:
      return {kWeak,
              "several rigid motions were in view, and it was unclear which is the world's; hide "
              "what moves with the camera by --mask",
              0.02};
    case Symptom::kFewTracks:
      return {kWeak,
              "few points could be followed, as with little texture or light, blur or too low a "
              "frame rate",
              0.05};
    case Symptom::kKnocked:
      return {"the right camera changed suddenly in",
              "the rig was knocked, or is loose. The change was followed; fix the cameras and "
              "calibrate them again"};
    case Symptom::kStampsBelied:
      return {"the times do not fit the motion in",
              "the frames seem to be stamped on arrival, in bursts. The poses keep those times; "
              "stamp the images at their exposure",
              0.1};
    case Symptom::kJumped:
      return {kWeak,
              "the camera seemed to change its speed faster than any vehicle can. Images are "
              "stale, torn or out of order, or frames are missing that the stamps do not show; "
              "check the driver"};
    case Symptom::kMuchIsFixed:
      break;
  }
  return {"much of the view moves with the camera in",
          "such as the robot's own body, dirt, text in the image, a projector's dots or a vehicle "
          "that keeps pace. It was left out, which costs accuracy; hide it with --mask, clean the "
          "lens, or turn the "
          "projector off",
          0.2};
}

}  // namespace

void TrackingLog::add(std::uint64_t frame, bool is_tracked, std::set<Symptom> symptoms) {
  ++frames_;
  if (is_tracked) ++tracked_;
  // A vague symptom goes on from a clear one: the view has moved on while it was blank, and a
  // stream that has slipped stays so.
  const auto inherit = [&](Symptom vague, Symptom clear) {
    if (previous_.contains(clear) && symptoms.erase(vague) > 0) symptoms.insert(clear);
  };
  const bool is_blank = symptoms.contains(Symptom::kBlank);
  inherit(Symptom::kUnmatched, Symptom::kBlank);
  inherit(Symptom::kRightUnmatched, Symptom::kRightOutOfStep);
  previous_ = symptoms;
  if (!is_blank) previous_.erase(Symptom::kBlank);
  for (const Symptom symptom : symptoms) {
    Frames& frames = by_symptom_.try_emplace(symptom, Frames{.first = frame}).first->second;
    ++frames.count;
    frames.last = frame;
  }
}

std::vector<std::string> TrackingLog::warnings() const {
  std::vector<std::string> lines;
  for (const auto& [symptom, frames] : by_symptom_) {
    const Advice advice = advice_for(symptom);
    if (static_cast<double>(frames.count) <= advice.min_share * static_cast<double>(frames_))
      continue;
    lines.push_back(fmt::format("{} {}: {}", advice.what, describe(frames), advice.cause));
  }
  return lines;
}

std::optional<std::string> TrackingLog::failure() const {
  // A long run may stand in the dark for most of its time, and still be worth its map.
  constexpr std::int64_t kEnoughFrames = 100;
  // The first frame is tracked by definition.
  if (frames_ < 3 || tracked_ >= kEnoughFrames || 10 * (tracked_ - 1) >= frames_ - 1)
    return std::nullopt;
  return fmt::format(
      "only {} of {} frames were tracked, so there are no results; the warnings say why", tracked_,
      frames_);
}

std::string TrackingLog::describe(const Frames& frames) const {
  return frames.count == 1 ? fmt::format("1 of {} frames (frame {})", frames_, frames.first)
                           : fmt::format("{} of {} frames (from {} to {})", frames.count, frames_,
                                         frames.first, frames.last);
}

}  // namespace cairn
