#pragma once

#include <fastcdr/Cdr.h>
#include <functional>
#include <memory>
#include <string>
#include <vector>
#include "core/geometry/pose.h"

namespace cairn::test {

using eprosima::fastcdr::Cdr;

struct PeerQos {
  bool is_reliable = true;
  bool is_durable = false;
};

/// A Fast DDS participant on loopback, without multicast, that speaks as a ROS 2 node does. Neither
/// its wire protocol nor its CDR shares any code with Cairn's.
class FastDdsNode {
 public:
  using Fields = std::function<void(Cdr&)>;

  explicit FastDdsNode(int domain);
  FastDdsNode(const FastDdsNode&) = delete;
  FastDdsNode& operator=(const FastDdsNode&) = delete;
  ~FastDdsNode();

  /// `type` is as in "sensor_msgs::msg::dds_::Image_". Returns the publisher's number.
  int advertise(const std::string& topic, const std::string& type, const PeerQos& qos = {});
  void publish(int publisher, const Fields& write);
  [[nodiscard]] bool is_heard(int publisher) const;

  void subscribe(const std::string& topic, const std::string& type, const PeerQos& qos,
                 Fields read);
  /// Reads what has come, for so long.
  void spin(double seconds);

 private:
  struct Entities;
  std::unique_ptr<Entities> entities_;
};

void put_header(Cdr& cdr, std::int64_t t_ns, const std::string& frame);
void put_pose(Cdr& cdr, const Pose& pose);

}  // namespace cairn::test
