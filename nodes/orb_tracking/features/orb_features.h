#pragma once

#include <optional>
#include <vector>

#include "nodes/orb_tracking/features/fast_corners.h"
#include "nodes/orb_tracking/features/orb_descriptor.h"

namespace cairn {

/// The corners of one image. Each is described only when a search first reaches it.
class OrbFeatures {
 public:
  /// `image` must outlive this object.
  OrbFeatures(const Pyramid& image, int min_contrast, const ImageMask& mask = {});

  /// In the coarse image.
  [[nodiscard]] const std::vector<Corner>& corners() const { return corners_; }

  /// The corner within `radius_px` of `around` that clearly looks most like `wanted`. All in
  /// pixels of the fine image.
  std::optional<Eigen::Vector2d> match(const OrbDescriptor& wanted, const Eigen::Vector2d& around,
                                       double radius_px);

 private:
  GreyView coarse_;
  std::vector<Corner> corners_;
  std::vector<std::optional<OrbDescriptor>> descriptors_;
  /// For each upright strip of the image, its corners' indices from the top down.
  std::vector<std::vector<int>> strips_;
};

}  // namespace cairn
