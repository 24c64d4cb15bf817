#pragma once

#include "engine/node.h"
#include "nodes/messages/camera_name_messages.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/sources/recordings/recording.h"
#include "nodes/sources/recordings/recording_calibration.h"

namespace cairn {

/// A source that gives one tick for each frame of a Recording.
class RecordingSource : public Source {
 public:
  static constexpr Output<msg::RecordedFrame> kFrames{"frames", "the images as recorded"};
  static constexpr Output<msg::FrameInfo> kInfo{"info", "the frame without its images"};
  static constexpr Output<msg::ImuSamples> kImu{"imu",
                                                "since the frame before, if there is an IMU"};

  std::optional<std::int64_t> advance() override {
    ++frames_passed_;
    return recording_->advance();
  }

  [[nodiscard]] std::optional<std::uint64_t> length() const override {
    return recording_->length();
  }

  void process(Tick& tick) override {
    msg::FrameInfo info;
    *info.mutable_calibration() = to_message(recording_->calibration());
    info.set_index(frames_passed_ - 1);
    info.set_is_live(is_live_);
    write_camera_names(recording_->camera_names(), info);
    tick.write(kInfo, info);

    FrameWriter frame(buffers_);
    for (int camera = 0; camera < info.calibration().rectified().cameras_size(); ++camera)
      recording_->write_image(camera, tick, frame);
    msg::RecordedFrame rest;
    *rest.mutable_calibration() = info.calibration();
    rest.set_index(info.index());
    rest.set_is_live(is_live_);
    recording_->read_depth(rest);
    if (const std::unique_ptr<msg::Image> depth{rest.release_depth()})
      tick.count_as_serialization(
          [&] { frame.add(view_of(*depth), msg::RecordedFrame::kDepthFieldNumber); });
    frame.send(tick, kFrames, rest);
    if (const auto samples = recording_->imu().take_until(tick.t_ns(), is_live_))
      tick.write(kImu, *samples);
    pass_on_notes(tick);
  }

  void finish(Tick& tick) override {
    pass_on_notes(tick);
    if (const auto warning = recording_->imu().warning()) tick.warn(*warning);
  }

 protected:
  explicit RecordingSource(std::unique_ptr<Recording> recording, bool is_live = false)
      : recording_(std::move(recording)), is_live_(is_live) {}

  [[nodiscard]] Recording& recording() { return *recording_; }

 private:
  void pass_on_notes(Tick& tick) {
    RecordingNotes notes = recording_->take_notes();
    for (std::string& line : notes.warnings) tick.warn(std::move(line));
    for (std::string& line : notes.decisions) tick.summarize(std::move(line));
    for (const auto& [counter, amount] : notes.counters) tick.count(counter, amount);
  }

  std::unique_ptr<Recording> recording_;
  FrameBuffers buffers_;
  bool is_live_;
  std::uint64_t frames_passed_ = 0;
};

}  // namespace cairn
