#pragma once

#include "io/bags/storage.h"
#include "nodes/messages/dds.h"

namespace cairn {

/// The ROS 2 system that ROS_DOMAIN_ID names, in ROS's own terms. A process's nodes share one.
class Ros2Domain {
 public:
  /// Throws InputError.
  static std::shared_ptr<Ros2Domain> join();

  /// Those that others publish, in order of name. This and `offered_on` are for one thread only.
  bags::TopicList topics();
  /// The strongest that every publisher of the topic matches; nothing if there is none.
  std::optional<DdsQos> offered_on(const bags::Topic& topic);

  std::unique_ptr<DdsEndpoint> subscribe(const bags::Topic& topic, const DdsQos& qos);
  /// Throws InputError for a name that ROS does not allow.
  std::unique_ptr<DdsEndpoint> advertise(const bags::Topic& topic, const DdsQos& qos);

  /// Until a subscription holds a message.
  void wait(std::chrono::milliseconds patience) { participant_->wait(patience); }

 private:
  int id_ = 0;
  std::unique_ptr<DdsParticipant> participant_;
};

}  // namespace cairn
