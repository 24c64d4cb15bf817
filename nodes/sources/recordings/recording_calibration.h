#pragma once

#include "io/bags/frame_tree.h"
#include "io/calibration/calibration_file.h"
#include "nodes/sources/recordings/image_reading.h"

namespace cairn {

/// The calibration that the request names, or else the one in or beside its input. Throws
/// InputError if there is none.
std::filesystem::path locate_calibration(const RecordingRequest& request);

/// For the summary, when /tf_static has given it.
std::string describe_mounting(const Pose& body_from_camera, std::string_view body_frame);

/// Says so if the camera has a place among the frames, but not one in the body.
void note_unused_frames(const bags::FrameTree& frames, const std::string& body_frame,
                        const std::string& camera_frame, RecordingNotes& notes);

/// What `request` and `reading` ask of any calibration, for images of this size.
CalibrationRequest calibration_request(const RecordingRequest& request, const ImageReading& reading,
                                       int width, int height);

/// That calibration, checked to fit images of the size in `wanted` and, unless the request is
/// `left_only`, to be a stereo pair. Throws InputError.
StatedCalibration read_checked_calibration(const RecordingRequest& request,
                                           CalibrationRequest wanted);

}  // namespace cairn
