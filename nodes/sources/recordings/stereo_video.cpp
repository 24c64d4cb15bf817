#include "nodes/sources/recordings/stereo_video.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "engine/errors.h"
#include "io/text/text_file.h"
#include "nodes/sources/recordings/imu_input.h"
#include "nodes/sources/recordings/recording_calibration.h"
#include "nodes/sources/recordings/video_address.h"

namespace cairn {
namespace {

GreyImage half_of(const GreyImage& both, int side) {
  GreyImage half{both.width / 2, both.height};
  half.pixels.reserve(both.pixels.size() / 2);
  for (int row = 0; row < both.height; ++row) {
    half.pixels.append(both.pixels, row * both.width + side * half.width, half.width);
  }
  return half;
}

bool fits_left_half(const RecordingRequest& request, const GreyImage& image) {
  try {
    read_checked_calibration(request,
                             calibration_request(request, {}, image.width / 2, image.height));
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

StereoVideo::StereoVideo(std::vector<VideoRequest> videos, const RecordingRequest& request)
    : videos_(std::move(videos)),
      swap_sides_(request.fixes.swap_sides),
      side_by_side_(videos_.size() == 1),
      keeps_colour_(!request.fixes.detector.empty()),
      rate_hz_(request.fixes.rate_hz) {
  check_no_topics(request);
  // A device is asked for the calibration's size. The size that comes then settles the calibration.
  const Camera camera = read_calibration({.path = locate_calibration(request),
                                          .may_guess_size = true,
                                          .baseline_m = request.fixes.baseline_m,
                                          .left_only = request.left_only})
                            .recording_camera(0);
  for (VideoRequest& video : videos_) {
    video.width = camera.width * (side_by_side_ ? 2 : 1);
    video.height = camera.height;
  }
  reopen();
  if (!captures_.front() || captures_.front()->timeline().has_own_times)
    check_no_rate(request, "a video");
  first_t_ns_ = StereoVideo::advance();
  if (first_t_ns_) {
    GreyImage first = captures_.front()->retrieve();
    if (request.left_only && !fits_left_half(request, first)) side_by_side_ = false;
    take(std::move(first));
  }
  if (!images_ || images_->front().pixels.empty()) {
    throw InputError("no frame comes from " + name() +
                     (is_file()
                          ? "; it is no video, may not be read, or was cut short before its index"
                          : "; check the address, and that it is a video which may be read"));
  }
  try {
    settle(request, *images_);
  } catch (const InputError& error) {
    if (request.left_only) throw InputError(fmt::format("{}: {}", name(), error.what()));
    throw InputError(
        fmt::format("{}: {}. One video must hold both images side by side, or else give the second "
                    "with --right",
                    name(), error.what()));
  }
}

void StereoVideo::settle(const RecordingRequest& request, std::array<GreyImage, 2> first) {
  if (swap_sides_) std::swap(first[0], first[1]);
  ReadingEvidence evidence{
      [&](const ImageReading& reading) {
        return read_checked_calibration(
            request, calibration_request(request, reading, first[0].width, first[0].height));
      },
      std::filesystem::path(name()).filename().string() + ", left"};
  evidence.pair = [&](std::size_t frame) {
    return frame == 0 ? std::optional(first) : std::nullopt;
  };
  if (request.left_only && side_by_side_ && is_file())
    evidence.ask_pair = [&] { return reading_of_pair(request); };
  const SettledReading settled = settle_reading(evidence, request.fixes, notes());
  swap_sides_ |= settled.needs_exchange(request.fixes);
  calibration_ = settled.calibration;
  set_measured_reading(settled.if_measured());
  ImuInput(request, imu(), notes()).read_file(settled.calibration);
}

std::string StereoVideo::name() const {
  std::string text = without_credentials(videos_.front().address);
  if (videos_.size() > 1) text += " and " + without_credentials(videos_.back().address);
  return text;
}

void StereoVideo::reopen() {
  captures_.clear();
  for (const VideoRequest& video : videos_) captures_.push_back(open_video(video));
}

std::optional<std::int64_t> StereoVideo::advance() {
  if (first_t_ns_) return std::exchange(first_t_ns_, std::nullopt);
  images_.reset();
  // Both are grabbed before either is converted, which keeps them close in time.
  for (const auto& capture : captures_) {
    if (capture && capture->grab()) continue;
    if (capture && is_file()) warn_of_damage(capture->timeline());
    return std::nullopt;
  }
  ++frames_;
  if (is_file()) return time_in_file(captures_.front()->timeline());
  return (std::chrono::steady_clock::now().time_since_epoch() + unix_minus_steady_).count();
}

std::int64_t StereoVideo::time_in_file(const VideoTimeline& timeline) {
  if (timeline.has_own_times) return timeline.t_ns;
  if (rate_hz_ > 0) return std::llround(1e9 * (frames_ - 1) / rate_hz_);
  if (frames_ == 2 && timeline.rate_hz == 0)
    warn(fmt::format("{} holds no times, so frames are taken to come at {:g} Hz; give --rate",
                     name(), 1e9 / static_cast<double>(timeline.t_ns)));
  return timeline.t_ns;
}

void StereoVideo::warn_of_damage(const VideoTimeline& timeline) {
  // The number is only estimated.
  if (frames_ + 1.5 < 0.99 * timeline.listed_frames) {
    warn(fmt::format("{} ends after {} of its {:.0f} frames; it may be damaged there", name(),
                     frames_, timeline.listed_frames));
  } else if (timeline.damaged_frames > 0) {
    warn(fmt::format("{} has {} damaged frames, and those that follow one may be spoilt too",
                     name(), timeline.damaged_frames));
  }
  if (timeline.times_repaired > 0) {
    warn(
        fmt::format("the time of {} repeats or goes back {} times; each time it was taken to go on "
                    "at the usual rate",
                    name(), timeline.times_repaired));
  }
}

void StereoVideo::take(GreyImage first) {
  if (side_by_side_) {
    images_ = {half_of(first, 0), half_of(first, 1)};
  } else {
    images_ = {std::move(first), captures_.size() > 1 ? captures_.back()->retrieve() : GreyImage()};
  }
}

msg::Image StereoVideo::read_image(int camera) {
  if (!images_) take(captures_.front()->retrieve());
  const int side = swap_sides_ ? 1 - camera : camera;
  const GreyImage& grey = images_->at(side);
  const std::string origin = name();
  msg::Image image;
  image.set_width(grey.width);
  image.set_height(grey.height);
  image.set_data(grey.pixels);
  if (keeps_colour_ && !grey.pixels.empty()) {
    GreyImage bytes = (side == 0 ? captures_.front() : captures_.back())->colours();
    image.set_bgr(side_by_side_ ? half_of(bytes, side).pixels : std::move(bytes.pixels));
  }
  image.set_origin(origin.substr(0, utf8_prefix_length(origin)));
  return image;
}

}  // namespace cairn
