#pragma once

#include "io/detections/detections_file.h"
#include "nodes/detection/box_schedule.h"
#include "nodes/sources/recordings/recording.h"

namespace cairn {

struct InspectionRequest {
  RecordingRequest recording;  ///< Its input may also be a calibration file.
  std::filesystem::path mask;
  std::filesystem::path detections;
  std::string detections_topic;
  DetectionsFormat detections_format;
  std::string classes = "outdoor";
  BoxMatching matching{};
};

struct Inspection {
  std::vector<std::pair<std::string, std::string>> facts;  ///< Each a heading and its text.
  std::vector<std::string> problems;
  bool usable = true;  ///< False if a problem would stop a run.
};

/// Says what the input holds, and what would go wrong in a run. Throws InputError if it cannot be
/// opened at all. A bag lists its topics even if it holds no usable stereo pair.
Inspection inspect(const InspectionRequest& request);

}  // namespace cairn
