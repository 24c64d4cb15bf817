#pragma once

#include "core/geometry/camera.h"
#include "io/bags/storage.h"
#include "io/images/depth_image.h"
#include "nodes/sources/recordings/recording.h"

namespace cairn {

/// Depths and a colour image that lie further apart in time are not of one frame.
inline constexpr std::int64_t kMaxDepthSkewNs = 20'000'000;

/// Whether to read colour and depth from these topics, and not a stereo pair.
bool takes_depth(const RecordingRequest& request, const bags::TopicList& list);

/// The request for an RGB-D camera's calibration. Throws InputError for flags that need a pair.
RecordingRequest for_colour_camera(RecordingRequest request);

/// Looks at the first depths, which are in metres. Throws InputError unless they have the colour
/// image's size, and says how far they reach, which shows a wrong unit.
void check_first_depths(const DepthImage& depths, const GreyImage& colour,
                        const std::string& origin, RecordingNotes& notes);

/// Depths in another camera's frame are refused, or with a warning taken if a flag has named them.
void check_registered(const RecordingRequest& request, const bags::CameraName& colour,
                      const bags::CameraName& depth, RecordingNotes& notes);

}  // namespace cairn
