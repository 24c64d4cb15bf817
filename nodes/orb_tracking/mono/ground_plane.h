#pragma once

#include <optional>
#include <vector>

#include "nodes/orb_tracking/stereo_camera.h"

namespace cairn {

/// The ground in the frame of a camera that is `height_m` above it, on a level body.
Plane level_ground(const Camera& camera, double height_m);

/// The roughly level plane below the camera that holds the most points, if it holds enough. The
/// camera's height is one over its norm. The same input gives the same plane.
std::optional<Plane> fit_ground(const Camera& camera,
                                const std::vector<FarPoint>& points_in_camera);

}  // namespace cairn
