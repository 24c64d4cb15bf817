#include "nodes/sources/recording_calibration.h"

#include <fmt/format.h>

#include <utility>

#include "engine/errors.h"

namespace cairn {

std::filesystem::path locate_calibration(const RecordingRequest& request) {
  if (!request.calibration.empty()) return request.calibration;
  std::error_code unreadable;
  const std::filesystem::path input = canonical(request.input, unreadable);
  const std::filesystem::path above = input.parent_path();
  if (is_directory(input, unreadable)) {
    if (const auto inside = find_calibration(request.input)) return *inside;
    // KITTI keeps one for all drives of a day, and TUM-VI one beside mav0/.
    for (const char* name : {"calib_cam_to_cam.txt", "dso/camchain.yaml"}) {
      if (exists(above / name, unreadable)) return above / name;
    }
  } else if (is_regular_file(input, unreadable)) {
    if (const auto beside = find_calibration(above)) return *beside;
  }
  throw InputError("found no calibration with the input; give one with --calibration");
}

msg::Calibration left_camera_of(msg::Calibration calibration) {
  while (calibration.lenses_size() > 1) calibration.mutable_lenses()->RemoveLast();
  auto& cameras = *calibration.mutable_rectified()->mutable_cameras();
  while (cameras.size() > 1) cameras.RemoveLast();
  return calibration;
}

msg::Calibration read_checked_calibration(const RecordingRequest& request, int width, int height,
                                          int kitti_left_camera) {
  const std::filesystem::path file = locate_calibration(request);
  msg::Calibration calibration = read_calibration({.path = file,
                                                   .body_from_left = request.body_from_left,
                                                   .kitti_left_camera = kitti_left_camera,
                                                   .image_width = width,
                                                   .image_height = height,
                                                   .baseline_m = request.fixes.baseline_m,
                                                   .left_only = request.left_only});
  if (request.left_only) {
    calibration = left_camera_of(std::move(calibration));
  } else if (calibration.rectified().cameras_size() != 2) {
    throw InputError(
        file.string() +
        " describes one camera; give a calibration of the stereo pair, or keep two "
        "files together with 'left' and 'right' in their names, or use the `mono` pipeline");
  }
  if (!has_image_size(calibration)) set_image_size(calibration, width, height);
  const msg::Camera& camera = recording_camera(calibration, 0);
  if (std::cmp_not_equal(width, camera.width()) || std::cmp_not_equal(height, camera.height())) {
    throw InputError(fmt::format(
        "the images are {} x {} pixels, but {} is for {} x {}; give the calibration of this size",
        width, height, file.string(), camera.width(), camera.height()));
  }
  // A file without a size still shows by its principal point that the images were scaled.
  if (std::abs(camera.cx() / width - 0.5) >= 0.24) {
    throw InputError(fmt::format(
        "the images are {} pixels wide, which does not fit the principal point x = {:.0f} of {}; "
        "give the calibration of this size",
        width, camera.cx(), file.string()));
  }
  return calibration;
}

}  // namespace cairn
