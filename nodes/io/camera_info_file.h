#pragma once

#include "nodes/io/calibration_file.h"

namespace cairn {

/// The one camera of a ROS camera_info YAML. It has a lens unless its images are rectified already.
msg::Calibration read_camera_info(const CalibrationRequest& request);

}  // namespace cairn
