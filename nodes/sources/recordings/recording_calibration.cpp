#include "nodes/sources/recordings/recording_calibration.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "engine/errors.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

/// It takes the left camera's place in the body.
void keep_one_camera(int side, Calibration& calibration) {
  const Eigen::Vector3d place = calibration.rectified.at(0).body_from_camera.translation();
  if (!calibration.lenses.empty()) calibration.lenses = {calibration.lenses.at(side)};
  calibration.rectified = {calibration.rectified.at(side)};
  calibration.rectified[0].body_from_camera.translation() = place;
  for (Lens& lens : calibration.lenses) lens.camera.body_from_camera.translation() = place;
}

/// A stereo pair shows such errors by its rows; one camera would only give a wrong trajectory.
void check_plausible(const Camera& camera, const std::filesystem::path& file) {
  const double off_centre =
      std::hypot(camera.cx / camera.width - 0.5, camera.cy / camera.height - 0.5);
  const bool has_square_pixels = std::abs(std::log(camera.fx / camera.fy)) < std::log(2.1);
  if (off_centre < 0.2 && has_square_pixels && camera.fx > 0.1 * camera.width) return;
  throw InputError(fmt::format(
      "{}: the focal length {:.1f} x {:.1f} and centre ({:.1f}, {:.1f}) do not fit "
      "images of {} x {}; check the numbers' order, and that they are for this size",
      file.string(), camera.fx, camera.fy, camera.cx, camera.cy, camera.width, camera.height));
}

}  // namespace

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

std::string describe_mounting(const Pose& body_from_camera, std::string_view body_frame) {
  const Eigen::Vector3d at = body_from_camera.translation();
  const Eigen::Vector3d ahead = body_from_camera.linear().col(2);
  const auto tidy = [](double value) { return std::round(1000 * value) / 1000 + 0; };
  return fmt::format(
      "Mounting: /tf_static puts the camera at {:.3f} {:.3f} {:.3f} in {}, with a pitch of {:.3f} "
      "and a yaw of {:.3f}; --mounting overrules that.",
      tidy(at.x()), tidy(at.y()), tidy(at.z()), excerpt(body_frame),
      tidy(std::atan2(-ahead.z(), ahead.head<2>().norm())), tidy(std::atan2(ahead.y(), ahead.x())));
}

void note_unused_frames(const bags::FrameTree& frames, const std::string& body_frame,
                        const std::string& camera_frame, RecordingNotes& notes) {
  const std::string root = frames.root_above(camera_frame);
  const bool was_asked_for = body_frame != RecordingRequest().base_frame;
  if (root == camera_frame && !was_asked_for) return;
  const std::string line = fmt::format(
      "/tf_static leads from the camera up to {}, and not to {}, so the camera is taken to look "
      "level from the body's origin; name the body with --base-frame, or give --mounting",
      excerpt(root), excerpt(body_frame));
  // A camera's driver publishes frames of its own, which say nothing of a robot.
  if (was_asked_for || root.find("base") != std::string::npos) {
    notes.warnings.push_back(line);
  } else {
    notes.decisions.push_back("Mounting: " + line + ".");
  }
}

CalibrationRequest calibration_request(const RecordingRequest& request, const ImageReading& reading,
                                       int width, int height) {
  return {.body_from_left = request.body_from_left.value_or(level_body_from_camera()),
          .image_width = width,
          .image_height = height,
          .baseline_m = request.fixes.baseline_m,
          .left_only = request.left_only,
          .images_are_rectified = reading.is_rectified,
          .is_reversed = reading.is_reversed};
}

StatedCalibration read_checked_calibration(const RecordingRequest& request,
                                           CalibrationRequest wanted) {
  const std::filesystem::path file = wanted.path = locate_calibration(request);
  const int width = wanted.image_width;
  const int height = wanted.image_height;
  StatedCalibration calibration = read_calibration(wanted);
  if (request.left_only) {
    keep_one_camera(wanted.is_reversed && calibration.rectified.size() == 2 ? 1 : 0, calibration);
  } else if (calibration.rectified.size() != 2) {
    throw InputError(
        file.string() +
        " describes one camera; give a calibration of the stereo pair, or keep two "
        "files together with 'left' and 'right' in their names, or use the `mono` pipeline");
  }
  if (!calibration.has_image_size()) calibration.set_image_size(width, height);
  const Camera& camera = calibration.recording_camera(0);
  if (width != camera.width || height != camera.height) {
    throw InputError(fmt::format(
        "the images are {} x {} pixels, but {} is for {} x {}; give the calibration of this size",
        width, height, file.string(), camera.width, camera.height));
  }
  // A file without a size still shows by its principal point that the images were scaled.
  if (std::abs(camera.cx / width - 0.5) >= 0.24) {
    throw InputError(fmt::format(
        "the images are {} pixels wide, which does not fit the principal point x = {:.0f} of {}; "
        "give the calibration of this size",
        width, camera.cx, file.string()));
  }
  if (request.left_only) check_plausible(camera, file);
  return calibration;
}

}  // namespace cairn
