#pragma once

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include "engine/node.h"
#include "io/bags/bag_files.h"
#include "io/bags/cdr_writer.h"
#include "nodes/messages/ros2_domain.h"

namespace cairn {

struct Ros2OutputOptions {
  bool enabled = true;
  std::string input;
  std::string prefix = "/cairn";
  std::string map_frame = "map";

  [[nodiscard]] bool is_on() const { return enabled || input == bags::kRos2Input; }
};

/// `Options` derives from `Ros2OutputOptions`.
template <class Options>
ParameterTable<Options> ros2_output_parameters() {
  using O = Ros2OutputOptions;
  return ParameterTable<Options>()
      .add("enabled", &O::enabled, "whether to publish")
      .add("input", &O::input, "the run's input; if that is ros2:, it publishes in any case")
      .add("prefix", &O::prefix, "the namespace of its topics")
      .add("map_frame", &O::map_frame, "the map's frame");
}

/// One topic that a node publishes.
class Ros2Publisher {
 public:
  Ros2Publisher(const std::string& name, std::string_view type, const DdsQos& qos = {})
      : name_(name.starts_with('/') ? name : "/" + name),
        writer_(domain_->advertise({name_, std::string(type)}, qos)) {}

  void publish(const bags::CdrWriter& message, Tick& tick) {
    writer_->write(message.bytes());
    const std::optional<std::string> policy = writer_->take_mismatch();
    if (!policy || std::exchange(has_warned_, true)) return;
    tick.warn(
        fmt::format("QoS mismatch on {}: a subscriber gets nothing, because its {} differs; give "
                    "it ROS's default",
                    name_, *policy));
  }

  /// For a thread that has no tick to fail in.
  void publish_if_possible(const bags::CdrWriter& message) {
    try {
      writer_->write(message.bytes());
    } catch (const std::runtime_error& error) {
      spdlog::warn("cannot publish on {}: {}", name_, error.what());
    }
  }

 private:
  std::shared_ptr<Ros2Domain> domain_ = Ros2Domain::join();
  std::string name_;
  std::unique_ptr<DdsEndpoint> writer_;
  bool has_warned_ = false;
};

}  // namespace cairn
