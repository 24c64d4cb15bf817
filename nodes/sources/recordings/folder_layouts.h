#pragma once

#include "nodes/sources/recordings/image_files.h"

namespace cairn {

/// The frames of a folder in KITTI's odometry or raw layout, in EuRoC's (which TUM-VI shares), in
/// TUM RGB-D's, with left/ and right/, or with rgb/ and depth/. Nothing for any other input.
std::optional<FileListing> list_image_folder(const RecordingRequest& request);

}  // namespace cairn
