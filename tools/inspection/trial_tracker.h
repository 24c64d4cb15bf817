#pragma once

#include "engine/runtime/node_harness.h"
#include "nodes/stereo_decode/mask.h"
#include "schemas/inertial.pb.h"

namespace cairn {

/// Runs the pipeline's own tracker over a recording, to hear what it would warn of.
class TrialTracker {
 public:
  /// Throws InputError for a mask that does not fit.
  TrialTracker(const Calibration& calibration, bool has_depth, const std::filesystem::path& mask);

  /// Takes one rectified image for each camera, or none for a frame that cannot be read.
  void add(std::int64_t t_ns, std::vector<GreyImage> images, std::optional<msg::Image> depth,
           const std::optional<msg::ImuSamples>& imu);

  struct Outcome {
    std::int64_t tracked = 0;
    std::vector<std::string> warnings{};
    bool fails = false;
  };

  /// Nothing if the images are of a kind that no tracker takes.
  std::optional<Outcome> finish();

 private:
  msg::Frame without_images_;
  std::optional<NodeHarness> tracker_;
  std::int64_t tracked_ = 0;
};

}  // namespace cairn
