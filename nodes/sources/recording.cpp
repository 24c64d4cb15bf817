#include "nodes/sources/recording.h"

#include "engine/errors.h"
#include "nodes/bags/bag_files.h"
#include "nodes/sources/bag_recording.h"
#include "nodes/sources/kitti_recording.h"

namespace cairn {

std::unique_ptr<Recording> open_recording(const RecordingRequest& request) {
  try {
    if (!std::filesystem::exists(request.input)) {
      throw InputError("the input " + request.input.string() + " does not exist; check its path");
    }
    if (bags::is_bag(request.input)) return open_bag_recording(request);
    if (is_kitti_sequence(request.input)) return open_kitti_sequence(request);
  } catch (const std::filesystem::filesystem_error& error) {
    throw InputError("cannot read " + error.path1().string() + ": " + error.code().message());
  }
  throw InputError(
      request.input.string() +
      " is not a recording that Cairn knows; expected a ROS bag, or a folder with image_0/, "
      "image_1/, times.txt and calib.txt");
}

}  // namespace cairn
