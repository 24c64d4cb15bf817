#pragma once

#include <array>
#include <chrono>
#include <vector>

#include "nodes/sources/recordings/recording.h"
#include "nodes/sources/recordings/video_capture.h"

namespace cairn {

/// Stereo frames from one video with the two images side by side, or from one video for each.
/// With `left_only`, the video may hold that camera alone.
/// A file's frames keep their own times. Others get the Unix time of their arrival, counted on a
/// clock that never steps.
class StereoVideo : public Recording {
 public:
  /// Waits for the first frame. Throws InputError if there is none, or none of the right size.
  StereoVideo(std::vector<VideoRequest> videos, const RecordingRequest& request);

  [[nodiscard]] const Calibration& calibration() const override { return calibration_; }
  [[nodiscard]] std::optional<std::uint64_t> length() const override { return std::nullopt; }
  std::optional<std::int64_t> advance() override;
  [[nodiscard]] msg::Image read_image(int camera) override;
  [[nodiscard]] std::string format() const override {
    return side_by_side_ || videos_.size() > 1 ? "stereo video" : "video";
  }

  [[nodiscard]] bool is_file() const { return videos_.front().kind == VideoKind::kFile; }
  [[nodiscard]] std::string name() const;
  /// After `advance` gave nothing: one attempt to open the videos again.
  void reopen();

 private:
  void settle(const RecordingRequest& request, std::array<GreyImage, 2> first);
  /// Completes the current frame from the first video's image.
  void take(GreyImage first);
  std::int64_t time_in_file(const VideoTimeline& timeline);
  void warn_of_damage(const VideoTimeline& timeline);

  std::vector<VideoRequest> videos_;
  bool swap_sides_;
  bool side_by_side_;
  bool keeps_colour_;
  double rate_hz_;
  int frames_ = 0;
  Calibration calibration_;
  std::vector<std::unique_ptr<VideoCapture>> captures_;
  std::optional<std::array<GreyImage, 2>> images_;  ///< Of the current frame, once retrieved.
  std::optional<std::int64_t> first_t_ns_;          ///< Until `advance` has given it.
  const std::chrono::nanoseconds unix_minus_steady_ =
      std::chrono::system_clock::now().time_since_epoch() -
      std::chrono::steady_clock::now().time_since_epoch();
};

}  // namespace cairn
