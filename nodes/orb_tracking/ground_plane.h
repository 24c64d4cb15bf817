#pragma once

#include <optional>
#include <vector>

#include "nodes/orb_tracking/stereo_camera.h"

namespace cairn {

/// The ground in the frame of a camera that is `height_m` above it, on a level body.
Plane level_ground(const Camera& camera, double height_m);

struct GroundSearch {
  double min_level_cosine = 0.95;
  double min_dip_sine = 0.05;  ///< Of its points, below the level.
  int trials = 60;
  /// How much a point that lies well under the plane counts against it.
  int weight_of_buried = 0;
};

/// The plane below the camera that holds the most points, if it holds enough and is about level.
/// The camera's height is one over its norm. The same input gives the same plane.
std::optional<Plane> fit_ground(const Camera& camera, const std::vector<FarPoint>& points_in_camera,
                                const GroundSearch& search = {});

}  // namespace cairn
