#include "nodes/sources/recordings/stereo_video.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "engine/errors.h"
#include "engine/module.h"
#include "io/text/text_file.h"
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
    read_checked_calibration(request, image.width / 2, image.height);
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
      keeps_colour_(!request.fixes.detector.empty()) {
  check_no_rate(request, "a video");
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
  first_t_ns_ = StereoVideo::advance();
  if (first_t_ns_) {
    GreyImage first = captures_.front()->retrieve();
    if (request.left_only && !fits_left_half(request, first)) side_by_side_ = false;
    take(std::move(first));
  }
  if (!images_ || images_->front().pixels.empty()) {
    throw InputError("no frame comes from " + name() +
                     "; check the address, and that it is a video which may be read");
  }
  try {
    calibration_ =
        read_checked_calibration(request, images_->front().width, images_->front().height);
  } catch (const InputError& error) {
    if (request.left_only) throw InputError(fmt::format("{}: {}", name(), error.what()));
    throw InputError(
        fmt::format("{}: {}. One video must hold both images side by side, or else give the second "
                    "with --right",
                    name(), error.what()));
  }
}

std::string StereoVideo::name() const {
  std::string text = without_credentials(videos_.front().address);
  if (videos_.size() > 1) text += " and " + without_credentials(videos_.back().address);
  return text;
}

void StereoVideo::reopen() {
  const auto open = module_function<decltype(cairn_open_video)>("video_input", "cairn_open_video");
  captures_.clear();
  for (const VideoRequest& video : videos_) open(video, captures_.emplace_back());
}

std::optional<std::int64_t> StereoVideo::advance() {
  if (first_t_ns_) return std::exchange(first_t_ns_, std::nullopt);
  images_.reset();
  // Both are grabbed before either is converted, which keeps them close in time.
  for (const auto& capture : captures_) {
    if (capture && capture->grab()) continue;
    if (capture && is_file()) warn_of_early_end(*capture);
    return std::nullopt;
  }
  ++frames_;
  if (is_file()) return std::llround(1e9 * captures_.front()->position_s());
  return (std::chrono::steady_clock::now().time_since_epoch() + unix_minus_steady_).count();
}

void StereoVideo::warn_of_early_end(VideoCapture& capture) {
  // Some containers only let the number be estimated.
  const double listed = capture.listed_frames();
  if (frames_ + 1 >= 0.99 * listed) return;
  warn(fmt::format("{} ends after {} of its {:.0f} frames; it may be damaged there", name(),
                   frames_, listed));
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
