#pragma once

#include <filesystem>
#include "io/calibration/calibration_file.h"
#include "io/detections/detections_file.h"
#include "io/text/trajectory_file.h"
#include "nodes/sources/recordings/recording.h"

namespace cairn {

struct OdometryRecordingRequest {
  std::filesystem::path odometry{};
  std::filesystem::path calibration{};
  std::filesystem::path detections{};
  std::string mounting{};
  std::string odometry_topic{};
  std::string calibration_topic{};
  std::string detections_topic{};
  std::string odometry_frame = "auto";
  std::string base_frame = "base_link";
  std::string images = "auto";
  int image_width = 0;
  int image_height = 0;
};

/// Another system's poses, and a camera's boxes without its images.
struct OdometryRecording {
  RecordedOdometry odometry{};  ///< Of the body.
  StatedCalibration calibration{};
  std::vector<bags::CameraName> cameras{};
  std::vector<RecordedBox> boxes{};
  RecordingNotes notes{};
};

/// Each part may come from a file or a bag. Throws InputError.
OdometryRecording read_odometry_recording(const OdometryRecordingRequest& request);

}  // namespace cairn
