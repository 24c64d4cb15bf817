#pragma once

#include <string>
#include "core/geometry/imu_sample.h"
#include "io/bags/storage.h"

namespace cairn::bags {

struct ImuMessage {
  ImuSample sample;
  std::string frame;
};

/// Of a sensor_msgs/Imu. Throws FormatError.
ImuMessage parse_imu(const Message& message);

}  // namespace cairn::bags
