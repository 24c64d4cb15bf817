#include "io/bags/imu_message.h"

#include "io/bags/bag.h"

namespace cairn::bags {

ImuMessage parse_imu(const Message& message) {
  Wire wire(message.data, message.topic.encoding);
  ImuMessage imu{{stamp_ns(message)}, std::string(wire.header_with_frame().second)};
  wire.doubles<4 + 9>();  // The orientation and its covariance.
  for (Eigen::Vector3f* measured : {&imu.sample.turn_rate, &imu.sample.acceleration}) {
    constexpr double kBeyondAnySensor = 1e6;
    const Eigen::Vector3d values(wire.doubles<3>().data());
    // ROS marks a sensor that is not there by a first variance of -1.
    if (wire.doubles<9>()[0] == -1 || !(values.norm() < kBeyondAnySensor))
      throw FormatError("it lacks a turn rate or an acceleration");
    *measured = values.cast<float>();
  }
  return imu;
}

}  // namespace cairn::bags
