#include "nodes/io/calibration_file.h"

#include "engine/errors.h"
#include "nodes/io/camera_info_file.h"
#include "nodes/io/kitti_calibration.h"
#include "nodes/io/text_file.h"

namespace cairn {

msg::Calibration read_calibration(const CalibrationRequest& request) {
  for (const TextLine& line : read_lines(request.path)) {
    if (line.text.starts_with("camera_matrix:")) return read_camera_info(request);
    if (line.text.starts_with("P0:") || line.text.starts_with("P2:")) {
      return read_kitti_calibration(request);
    }
  }
  throw InputError(request.path.string() +
                   " is not a calibration that Cairn knows; expected KITTI's calib.txt (P0:, P1:) "
                   "or a ROS camera_info YAML (camera_matrix:)");
}

bool has_image_size(const msg::Calibration& calibration) {
  return calibration.rectified().cameras(0).width() > 0;
}

void set_image_size(msg::Calibration& calibration, int width, int height) {
  for (msg::Camera& camera : *calibration.mutable_rectified()->mutable_cameras()) {
    camera.set_width(width);
    camera.set_height(height);
  }
}

const msg::Camera& recording_camera(const msg::Calibration& calibration, int camera) {
  return calibration.lenses().empty() ? calibration.rectified().cameras().at(camera)
                                      : calibration.lenses().at(camera).camera();
}

}  // namespace cairn
