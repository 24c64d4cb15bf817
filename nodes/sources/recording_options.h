#pragma once

#include "engine/parameters.h"
#include "nodes/sources/recordings/recording.h"

namespace cairn {

inline constexpr const char* kImagesHelp =
    "whether the images, and so the boxes, are rectified already";

/// Adds the parameters that put right what a recording or its calibration leaves out or mixes up.
/// `Options` derives from `RecordingFixes`.
template <class Options>
ParameterTable<Options> with_recording_fixes(ParameterTable<Options> table) {
  return table
      .add("rate_hz", &RecordingFixes::rate_hz,
           "of numbered images or a bare video stream; 0 takes their times file",
           {.min = 0, .max = 1e4, .unit = "Hz"})
      .add("baseline_m", &RecordingFixes::baseline_m, "replaces the calibration file's, unless 0",
           {.min = 0, .max = 10, .unit = "m"})
      .add("swap_sides", &RecordingFixes::swap_sides, "exchange the left and right images")
      .add("images", &RecordingFixes::images, kImagesHelp,
           {.choices = {"auto", "raw", "rectified"}})
      .add("depth_scale", &RecordingFixes::depth_scale, "units of depth in a metre; 0 takes ROS's",
           {.min = 0, .max = 1e9})
      .add("depth_topic", &RecordingFixes::depth_topic,
           "the registered depths, if several topics fit")
      .add("needs_depth", &RecordingFixes::needs_depth,
           "take colour and depth, also where there is a stereo pair")
      .add("imu", &RecordingFixes::imu,
           "a CSV file of IMU samples, or none; else the recording's own")
      .add("imu_topic", &RecordingFixes::imu_topic, "the IMU, if several topics fit")
      .add("imu_calibration", &RecordingFixes::imu_calibration,
           "where the IMU sits on the (left) camera")
      .add("detector", &RecordingFixes::detector,
           "a model that will see the frames, so videos and bags keep their colours");
}

}  // namespace cairn
