#include "nodes/sources/stereo_video.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "engine/errors.h"
#include "engine/module.h"
#include "nodes/io/calibration_file.h"
#include "nodes/io/text_file.h"
#include "nodes/sources/video_address.h"

namespace cairn {
namespace {

msg::Calibration read_video_calibration(const RecordingRequest& request) {
  if (request.calibration.empty()) {
    throw InputError("a camera or video holds no calibration; give one with --calibration");
  }
  msg::Calibration calibration = read_calibration({request.calibration, request.body_from_left});
  if (calibration.rectified().cameras_size() != 2) {
    throw InputError(request.calibration.string() +
                     " describes one camera; give a calibration of the stereo pair");
  }
  return calibration;
}

GreyImage half_of(const GreyImage& both, int side) {
  GreyImage half{both.width / 2, both.height};
  half.pixels.reserve(both.pixels.size() / 2);
  for (int row = 0; row < both.height; ++row) {
    half.pixels.append(both.pixels, row * both.width + side * half.width, half.width);
  }
  return half;
}

}  // namespace

StereoVideo::StereoVideo(std::vector<VideoRequest> videos, const RecordingRequest& request)
    : videos_(std::move(videos)), calibration_(read_video_calibration(request)) {
  const msg::Camera& camera = recording_camera(calibration_, 0);
  for (VideoRequest& video : videos_) {
    video.width = camera.width() * (videos_.size() == 1 ? 2 : 1);
    video.height = camera.height();
  }
  reopen();
  first_t_ns_ = StereoVideo::advance();
  if (first_t_ns_) retrieve();
  if (!images_ || images_->front().pixels.empty()) {
    throw InputError("no frame comes from " + name() +
                     "; check the address, and that it is a video which may be read");
  }
  adopt_image_size();
}

void StereoVideo::adopt_image_size() {
  const GreyImage& left = images_->front();
  if (!has_image_size(calibration_)) set_image_size(calibration_, left.width, left.height);
  const msg::Camera& camera = recording_camera(calibration_, 0);
  // A calibration without a size still shows when half a frame is taken for a whole one.
  const bool centred = std::abs(camera.cx() / left.width - 0.5) < 0.25;
  if (std::cmp_equal(left.width, camera.width()) && std::cmp_equal(left.height, camera.height()) &&
      centred) {
    return;
  }
  throw InputError(fmt::format(
      "{} gives {} x {} pixels for each camera, which does not fit the calibration; one video must "
      "hold both images side by side, or else give the second with --right",
      name(), left.width, left.height));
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
    if (!capture || !capture->grab()) return std::nullopt;
  }
  if (is_file()) return std::llround(1e9 * captures_.front()->position_s());
  return (std::chrono::steady_clock::now().time_since_epoch() + unix_minus_steady_).count();
}

void StereoVideo::retrieve() {
  GreyImage first = captures_.front()->retrieve();
  if (captures_.size() == 1) {
    images_ = {half_of(first, 0), half_of(first, 1)};
  } else {
    images_ = {std::move(first), captures_.back()->retrieve()};
  }
}

msg::Image StereoVideo::read_image(int camera) {
  if (!images_) retrieve();
  const GreyImage& grey = images_->at(camera);
  const std::string origin = name();
  msg::Image image;
  image.set_width(grey.width);
  image.set_height(grey.height);
  image.set_data(grey.pixels);
  image.set_origin(origin.substr(0, utf8_prefix_length(origin)));
  return image;
}

}  // namespace cairn
