#pragma once

#include "nodes/io/calibration_file.h"

namespace cairn {

/// The rectified pair of a KITTI calib.txt, from its 3 x 4 projection matrices.
msg::Calibration read_kitti_calibration(const CalibrationRequest& request);

}  // namespace cairn
