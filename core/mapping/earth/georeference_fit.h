#pragma once

#include <vector>
#include "core/mapping/earth/georeference.h"

namespace cairn {

/// A place that is known both in the map and on the earth.
struct ControlPoint {
  Eigen::Vector3d in_anchor = Eigen::Vector3d::Zero();
  GeoPoint on_earth{};
};

struct GeoreferenceFit {
  struct Residual {
    /// East, north and up from the map's place to the surveyed one. Up is 0 without an altitude.
    Eigen::Vector3d offset_m = Eigen::Vector3d::Zero();
    bool is_outlier = false;  ///< Far beyond the others, and so left out.
  };

  Georeference georeference{};
  std::vector<Residual> residuals{};
  // Of the points that were kept.
  double horizontal_rms_m = 0;
  double vertical_rms_m = 0;
  double spread_m = 0;  ///< Their root mean square distance from their middle, seen from above.

  [[nodiscard]] double tilt_rad() const;
};

/// Fits a turn, a shift and a scale to at least three points. The points' noise is learnt from the
/// residuals. Where they leave the tilt open, as along a street, the map's z is taken to be up.
GeoreferenceFit fit_georeference(const std::vector<ControlPoint>& points, double tilt_sigma_rad,
                                 double least_noise_m = 0.001);

}  // namespace cairn
