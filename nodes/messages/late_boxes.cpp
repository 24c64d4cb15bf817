#include "nodes/messages/late_boxes.h"

#include "io/detections/box_geometry.h"
#include "nodes/messages/geometry_messages.h"

namespace cairn {

void add_late_boxes(const std::vector<RecordedBox>& boxes, const Calibration& calibration,
                    msg::Detections& detections) {
  const Box no_size(Eigen::Vector2d(0, 0));
  for (const RecordedBox& box : boxes) {
    msg::Detection& added = *detections.add_boxes() = detection_message(
        box.camera, box.label, box.confidence, rectified_box(box, calibration).value_or(no_size));
    added.set_t_ns(box.t_ns);
  }
}

}  // namespace cairn
