#pragma once

#include "core/geometry/lens.h"
#include "io/detections/detections_file.h"
#include "schemas/detections.pb.h"

namespace cairn {

/// Adds boxes that come after their frames, each with its image's time and in the rectified image.
/// One that lies outside its image is left without a size.
void add_late_boxes(const std::vector<RecordedBox>& boxes, const Calibration& calibration,
                    msg::Detections& detections);

}  // namespace cairn
