#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>
#include "nodes/messages/frame_view.h"
#include "schemas/detections.pb.h"

namespace cairn {

/// Runs a detector on a thread of its own, at a low priority, so that nothing waits for it. It
/// takes the newest frame whenever it is free. Thread-safe.
class BackgroundDetector {
 public:
  using Detect = std::function<msg::Detections(const RecordedFrameView&)>;

  explicit BackgroundDetector(Detect detect) : detect_(std::move(detect)) {}

  /// Returns whether that displaced a frame which was still waiting.
  bool offer(std::int64_t t_ns, RecordedFrameView frame);
  /// The boxes found since the last call, with their times. Throws what the detector threw.
  std::optional<msg::Detections> take();

 private:
  void work(const std::stop_token& stop);

  Detect detect_;
  std::mutex mutex_;
  std::condition_variable_any has_frame_;
  std::optional<std::pair<std::int64_t, RecordedFrameView>> waiting_;
  std::optional<msg::Detections> found_;
  std::exception_ptr failure_;
  std::jthread thread_;
};

}  // namespace cairn
