#include "tools/inspection/frame_survey.h"

#include "io/detections/detections_file.h"
#include "io/images/rectification/rectifier.h"
#include "nodes/messages/image_file.h"
#include "nodes/stereo_decode/recorded_image.h"

namespace cairn {
namespace {

/// None if one is unreadable.
std::vector<GreyImage> decode_images(Recording& recording, FrameSurvey& survey) {
  std::vector<GreyImage> images(recording.calibration().rectified.size());
  for (int camera = 0; camera < std::ssize(recording.calibration().rectified); ++camera) {
    const msg::Image image = recording.read_image(camera);
    if (camera == 0)
      survey.left_files.push_back(is_image_name(image.origin()) ? image.origin() : "");
    try {
      images[camera] = grey_pixels_of(view_of(image));
    } catch (const ImageError& error) {
      if (survey.unreadable++ == 0) survey.first_unreadable = image.origin() + ": " + error.what();
      return {};
    }
    check_image_size(images[camera], recording.calibration().recording_camera(camera),
                     image.origin());
  }
  return images;
}

std::optional<msg::Image> decode_depth(Recording& recording,
                                       const std::vector<Rectifier>& rectifiers) try {
  if (!recording.has_depth()) return std::nullopt;
  msg::RecordedFrame frame;
  recording.read_depth(frame);
  return depth_message(rectified_depth(view_of(frame.depth()), frame.depth_units_per_m(),
                                       recording.calibration().recording_camera(0),
                                       rectifiers.empty() ? nullptr : rectifiers.data()));
} catch (const ImageError&) {
  return msg::Image();  // The tracker counts it.
}

}  // namespace

FrameSurvey survey_frames(Recording& recording, const std::filesystem::path& mask) {
  TrialTracker tracker(recording.calibration(), recording.has_depth(), mask);
  const std::vector<Rectifier> rectifiers = rectifiers_for(recording.calibration());
  FrameSurvey survey;
  while (const std::optional<std::int64_t> t_ns = recording.advance()) {
    survey.times_ns.push_back(*t_ns);
    if (const auto skew_ns = recording.skew_ns()) survey.skews_ns.push_back(std::abs(*skew_ns));
    std::vector<GreyImage> images = decode_images(recording, survey);
    for (std::size_t i = 0; i < std::min(rectifiers.size(), images.size()); ++i)
      images[i] = rectifiers[i].rectify(images[i]);
    if (images.size() == 2 && (survey.alignments.size() < 5 || survey.times_ns.size() % 50 == 0)) {
      const StereoAlignment alignment = measure_alignment(images[0], images[1]);
      if (alignment.textured()) survey.alignments.push_back(alignment);
      if (survey.alignments.empty()) ++survey.blank_at_start;
    }
    tracker.add(*t_ns, std::move(images), decode_depth(recording, rectifiers),
                recording.imu().take_until(*t_ns, false));
  }
  survey.tracking = tracker.finish();
  return survey;
}

}  // namespace cairn
