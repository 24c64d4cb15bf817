#include "nodes/orb_tracking/tracker_node.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/errors.h"
#include "nodes/messages/geometry_messages.h"

namespace cairn {

void check_trackable_size(const Camera& camera) {
  constexpr int kMinImageSidePx = 96;
  if (std::min(camera.width, camera.height) < kMinImageSidePx) {
    throw InputError(fmt::format("images of {} x {} are too small to track; use {} pixels or more",
                                 camera.width, camera.height, kMinImageSidePx));
  }
}

GreyView grey_view_of(const FrameView& frame, int index, const Camera& camera) {
  if (index >= std::ssize(frame.images)) {
    throw InputError(fmt::format("a frame has no image from camera {}; give stereo pairs", index));
  }
  const ImageView& image = frame.images[index];
  if (image.encoding != msg::Image::GREY8 || std::cmp_not_equal(image.width, camera.width) ||
      image.data.size() != static_cast<std::size_t>(camera.width) * camera.height) {
    throw InputError(
        fmt::format("{}: camera {} must give decoded grey images of {} x {} throughout the run",
                    image.origin, index, camera.width, camera.height));
  }
  return {reinterpret_cast<const std::uint8_t*>(image.data.data()), camera.width, camera.height};
}

ImageMask mask_of(const FrameView& frame, const Camera& camera) {
  const msg::Mask& mask = frame.rest.mask();
  if (mask.cells().empty()) return {};
  const auto cell_px = static_cast<int>(std::clamp(mask.cell_px(), 1U, 1024U));
  const auto cells_in = [&](int pixels) { return (pixels + cell_px - 1) / cell_px; };
  if (std::ssize(mask.cells()) !=
      std::ptrdiff_t{cells_in(camera.width)} * cells_in(camera.height)) {
    throw std::runtime_error("a frame's mask does not cover its image");
  }
  return {cell_px, cells_in(camera.width), mask.cells()};
}

/// A video codec repeats an image only nearly, so the camera must then have been moving briskly.
bool TrackerNode::is_repeat(double difference) const {
  constexpr double kBelowNoise = 0.3;
  return difference == 0 ? flow_px_ > 0.5 : difference < kBelowNoise && flow_px_ > 4;
}

bool TrackerNode::drop_if_repeated(const GreyView& left, Tick& tick) {
  // After this long, an image that is only nearly the same shows a camera that stopped abruptly.
  constexpr std::int64_t kLongestNearRepeatNs = 3'000'000'000;
  const ImageSample before = std::exchange(left_, ImageSample(left));
  left_difference_ = left_.mean_difference(before);
  if (!is_repeat(left_difference_) ||
      (left_difference_ > 0 && tick.t_ns() - t_ns_ > kLongestNearRepeatNs))
    return false;
  tick.count("repeated_frames", 1);
  log_.add(tick.sequence(), false, {Symptom::kRepeated});
  return true;
}

std::optional<Symptom> TrackerNode::check_right_image(const GreyView& right) {
  const ImageSample before = std::exchange(right_, ImageSample(right));
  const double difference = right_.mean_difference(before);
  if (right_.mean_difference(left_) == 0) return Symptom::kRightSameAsLeft;
  const bool is_frozen = is_repeat(difference) && left_difference_ > 4 * difference;
  return is_frozen ? std::optional(Symptom::kRightRepeated) : std::nullopt;
}

void TrackerNode::publish(const TrackedFrame& frame, const Camera& camera, Tick& tick) {
  msg::Odometry message;
  message.set_state(frame.lost ? msg::Odometry::LOST : msg::Odometry::TRACKING);
  *message.mutable_odom_from_body() = to_message(frame.odom_from_body);
  message.set_keyframe(frame.keyframe);
  *message.mutable_keyframe_from_body() = to_message(frame.keyframe_from_body);
  message.set_tracks(frame.tracks);
  message.set_inliers(frame.inliers);
  message.set_is_weak(frame.is_weak);
  if (frame.is_weak)
    write_covariance(frame.motion_covariance, *message.mutable_motion_covariance());
  tick.write(kOdometry, message);
  tick.count("keyframes", frame.is_keyframe ? 1 : 0);
  tick.count("lost_frames", frame.lost ? 1 : 0);
  tick.count("weak_frames", frame.is_weak ? 1 : 0);

  log_.add(tick.sequence(), !frame.lost, frame.symptoms);
  t_ns_ = tick.t_ns();
  if (!frame.lost) flow_px_ = frame.flow_px;
  // One blank image is like another.
  if (frame.symptoms.contains(Symptom::kBlank) || frame.symptoms.contains(Symptom::kBridged))
    flow_px_ = 0;
  if (!frame.is_keyframe) return;
  if (!frame.lost) mounting_.add(keyframe_from_odom_ * frame.odom_from_body);
  keyframe_from_odom_ = frame.odom_from_body.inverse();
  body_from_camera_ = camera.body_from_camera;
}

void TrackerNode::finish(Tick& tick) {
  for (std::string& line : log_.warnings()) tick.warn(std::move(line));
  if (const auto tilted = mounting_.warning(body_from_camera_)) tick.warn(*tilted);
  if (const auto failure = log_.failure()) throw std::runtime_error(*failure);
}

void add_observation(std::uint32_t track, const Alignment& seen, msg::CameraFeatures& features) {
  features.add_track(track);
  features.add_u(static_cast<float>(seen.pixel.x()));
  features.add_v(static_cast<float>(seen.pixel.y()));
  // A patch that has grown in the image was measured in pixels that much coarser.
  const double magnification = std::sqrt(std::abs(seen.stretch.determinant()));
  features.add_scale(static_cast<float>(std::max(1.0, magnification)));
}

msg::Keyframe keyframe_message(const TrackedFrame& frame, const std::vector<Track>& tracks,
                               const msg::Rig& rig) {
  msg::Keyframe message;
  message.set_id(frame.keyframe);
  *message.mutable_odom_from_body() = to_message(frame.odom_from_body);
  *message.mutable_rig() = rig;
  message.set_after_loss(frame.lost);
  if (frame.keyframe > 0)
    write_covariance(frame.motion_covariance, *message.mutable_motion_covariance());
  msg::CameraFeatures& left = *message.add_features();
  for (const Track& track : tracks) {
    if (!track.is_hidden) add_observation(track.id(), track.latest().left, left);
  }
  return message;
}

}  // namespace cairn
