#include "tools/inspection/trial_tracker.h"

#include "nodes/messages/geometry_messages.h"
#include "nodes/node_types.h"
#include "nodes/stereo_decode/recorded_image.h"
#include "schemas/features.pb.h"

namespace cairn {

TrialTracker::TrialTracker(const Calibration& calibration, bool has_depth,
                           const std::filesystem::path& mask)
    : tracker_(calibration.rectified.size() == 1 && !has_depth ? mono_tracker_node_type()
                                                               : orb_tracker_node_type()) {
  *without_images_.mutable_rig() = to_message(calibration.rectified);
  *without_images_.mutable_mask() = MaskFile(mask).rectified(calibration);
  tracker_->disconnect("detections");
}

void TrialTracker::add(std::int64_t t_ns, std::vector<GreyImage> images,
                       std::optional<msg::Image> depth, const std::optional<msg::ImuSamples>& imu) {
  if (!tracker_) return;
  msg::Frame frame = without_images_;
  for (GreyImage& image : images) *frame.add_images() = grey_message(std::move(image));
  if (depth) *frame.mutable_depth() = std::move(*depth);
  if (imu) tracker_->put("imu", *imu);
  if (!images.empty()) tracker_->put("frames", frame);
  try {
    tracker_->process(t_ns);
  } catch (const InputError&) {
    tracker_.reset();
    return;
  }
  const auto odometry = tracker_->get<msg::Odometry>("odometry");
  if (odometry && odometry->state() == msg::Odometry::TRACKING) ++tracked_;
}

std::optional<TrialTracker::Outcome> TrialTracker::finish() {
  if (!tracker_) return std::nullopt;
  std::optional<std::string> failure;
  try {
    tracker_->finish();
  } catch (const std::runtime_error& error) {
    failure = error.what();
  }
  Outcome outcome{tracked_, tracker_->remarks().warnings, failure.has_value()};
  if (failure) outcome.warnings.push_back(*failure);
  return outcome;
}

}  // namespace cairn
