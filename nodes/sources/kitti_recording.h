#pragma once

#include "nodes/sources/recording.h"

namespace cairn {

/// KITTI's odometry layout: numbered images in image_0/ and image_1/ (or else image_2/ and
/// image_3/), times.txt and calib.txt.
bool is_kitti_sequence(const std::filesystem::path& folder);

std::unique_ptr<Recording> open_kitti_sequence(const RecordingRequest& request);

}  // namespace cairn
