#include "nodes/outputs/ros2/placed_topic.h"

#include <utility>

namespace cairn {
namespace {

bags::CdrWriter message_of(msg::Placed placed) {
  bags::CdrWriter message;
  message.text(msg::Placed_Name(placed));
  return message;
}

}  // namespace

PlacedTopic::PlacedTopic(const std::string& name, std::chrono::duration<double> stale_after)
    : topic_(name, "std_msgs/String", {.is_durable = true, .depth = 1}),
      stale_after_(stale_after),
      watcher_([this](const std::stop_token& stop) { watch(stop); }) {}

void PlacedTopic::set(msg::Placed placed, Tick& tick) {
  const std::lock_guard lock(mutex_);
  set_at_ = std::chrono::steady_clock::now();
  if (std::exchange(placed_, placed) != placed) topic_.publish(message_of(placed), tick);
}

void PlacedTopic::watch(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!stop.stop_requested()) {
    timer_.wait_for(lock, stop, stale_after_ / 4, [] { return false; });
    const bool is_stale =
        stop.stop_requested() || std::chrono::steady_clock::now() - set_at_ > stale_after_;
    if (is_stale && std::exchange(placed_, msg::no) != msg::no)
      topic_.publish_if_possible(message_of(msg::no));
  }
}

}  // namespace cairn
