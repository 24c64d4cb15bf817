#include "fuzz/fuzz_input.h"
#include "io/calibration/calibration_file.h"

void cairn::fuzz(std::string_view bytes) {
  const StatedCalibration calibration =
      read_calibration({.path = as_file(bytes),
                        .may_guess_size = true,
                        .images_are_rectified = bytes.size() % 2 == 1});
  require(calibration.rectified[0].fx > 0);
}
