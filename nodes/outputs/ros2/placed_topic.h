#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include "nodes/outputs/ros2/ros2_output.h"
#include "schemas/estimate.pb.h"

namespace cairn {

/// Publishes `placed` whenever it changes. Subscribers keep the last word, so that becomes `no`
/// when poses stop coming, and when the run ends.
class PlacedTopic {
 public:
  PlacedTopic(const std::string& name, std::chrono::duration<double> stale_after);

  /// Call it for every pose.
  void set(msg::Placed placed, Tick& tick);

 private:
  void watch(const std::stop_token& stop);

  Ros2Publisher topic_;
  std::chrono::duration<double> stale_after_;
  std::mutex mutex_;
  std::condition_variable_any timer_;
  msg::Placed placed_ = msg::unstated;
  std::chrono::steady_clock::time_point set_at_ = std::chrono::steady_clock::now();
  std::jthread watcher_;
};

}  // namespace cairn
