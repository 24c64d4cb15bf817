#pragma once

#include "nodes/sources/recording.h"

namespace cairn {

struct InspectionRequest {
  RecordingRequest recording;  ///< Its input may also be a calibration file.
  std::filesystem::path detections;
  std::string classes = "outdoor";
};

struct Inspection {
  std::vector<std::pair<std::string, std::string>> facts;  ///< Each a heading and its text.
  std::vector<std::string> problems;
  bool usable = true;  ///< False if a problem would stop a run.
};

/// Says what the input holds, and what would go wrong in a run. Throws InputError if it cannot be
/// opened at all.
Inspection inspect(const InspectionRequest& request);

}  // namespace cairn
