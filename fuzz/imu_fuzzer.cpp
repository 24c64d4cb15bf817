#include "fuzz/fuzz_input.h"
#include "io/calibration/calibration_file.h"
#include "io/text/imu_file.h"

/// A file with many commas is taken for samples, and any other for a mounting.
void cairn::fuzz(std::string_view bytes) {
  if (std::ranges::count(bytes.substr(0, bytes.find('\n')), ',') < 6) {
    require(read_imu_mounting(as_file(bytes), {}).camera_from_imu.matrix().allFinite());
    return;
  }
  for (const ImuSample& sample : read_imu_file(as_file(bytes)))
    require(sample.turn_rate.allFinite() && sample.acceleration.allFinite());
}
