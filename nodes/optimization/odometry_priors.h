#pragma once

#include "core/mapping/places/odometry_belief.h"

namespace cairn {

/// Who measured the motions. It decides what is expected of them before anything is learnt.
enum class OdometrySource {
  kOutside,
  kOutsideWithCovariance,
  kOneCamera,
  kStereoCamera,
  kDepthCamera
};

/// Sigmas of the odometry's bias. Each that is 0 is chosen by the source.
struct OdometryBiasOptions {
  double odometry_scale_sigma = 0;
  double odometry_turn_scale_sigma = 0;
  double odometry_bias_sigma_rad_per_m = 0;
};

/// The nominal sigma of the position after one metre, beyond what a tracker states.
double usual_position_sigma_m(OdometrySource source);

OdometryBelief prior_belief(OdometrySource source, const OdometryBiasOptions& options);

}  // namespace cairn
