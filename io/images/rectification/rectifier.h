#pragma once

#include <opencv2/core/mat.hpp>

#include "core/geometry/lens.h"
#include "io/images/depth_image.h"

namespace cairn {

/// Warps one camera's images into its rectified twin. What the lens did not see is black.
class Rectifier {
 public:
  Rectifier(const Lens& lens, const Camera& rectified);

  [[nodiscard]] GreyImage rectify(const GreyImage& recorded) const;
  /// `room` has the rectified camera's size.
  void rectify(std::string_view recorded, int recorded_width, const GreyRoom& room) const;
  /// Takes the nearest depth, since one between two surfaces would lie on neither.
  [[nodiscard]] DepthImage rectify(const DepthImage& recorded) const;

 private:
  // For each rectified pixel, where it was recorded, in OpenCV's fixed point.
  cv::Mat whole_pixels_;
  cv::Mat fractions_;
  Eigen::RowVector3d recorded_z_;  ///< Of a rectified pixel (u, v, 1) at a rectified depth of 1.
};

/// One for each lens.
std::vector<Rectifier> rectifiers_for(const Calibration& calibration);

}  // namespace cairn
