#include "nodes/detection/detector/background_detector.h"

#include <sys/resource.h>
#include <unistd.h>
#include <utility>

namespace cairn {

bool BackgroundDetector::offer(std::int64_t t_ns, RecordedFrameView frame) {
  const std::scoped_lock lock(mutex_);
  if (!thread_.joinable()) thread_ = std::jthread(std::bind_front(&BackgroundDetector::work, this));
  const bool displaces = waiting_.has_value();
  waiting_.emplace(t_ns, std::move(frame));
  has_frame_.notify_one();
  return displaces;
}

std::optional<msg::Detections> BackgroundDetector::take() {
  const std::scoped_lock lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
  return std::exchange(found_, std::nullopt);
}

void BackgroundDetector::work(const std::stop_token& stop) {
  constexpr int kNiceness = 15;
  setpriority(PRIO_PROCESS, gettid(), kNiceness);
  std::unique_lock lock(mutex_);
  while (has_frame_.wait(lock, stop, [this] { return waiting_.has_value(); }) &&
         !stop.stop_requested()) {
    const auto job = std::exchange(waiting_, std::nullopt);
    lock.unlock();
    try {
      msg::Detections detections = detect_(job->second);
      for (msg::Detection& box : *detections.mutable_boxes()) box.set_t_ns(job->first);
      lock.lock();
      (found_ ? *found_ : found_.emplace()).MergeFrom(detections);
    } catch (...) {
      if (!lock) lock.lock();
      failure_ = std::current_exception();
    }
  }
}

}  // namespace cairn
