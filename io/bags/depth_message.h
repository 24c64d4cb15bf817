#pragma once

#include "io/bags/storage.h"
#include "io/images/depth_image.h"

namespace cairn::bags {

/// Of a sensor_msgs/Image in 16UC1, mono16 or 32FC1, or a CompressedImage that holds such a one as
/// PNG. The depths are in metres; `units_per_m` is 0 for ROS's own units, which are millimetres for
/// whole numbers and metres otherwise. Throws FormatError or ImageError.
DepthImage parse_depth(const Topic& topic, std::string_view data, double units_per_m);

}  // namespace cairn::bags
