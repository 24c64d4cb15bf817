#pragma once

#include "nodes/orb_tracking/features/surface_alignment.h"

namespace cairn {

/// The surface that a depth sensor shows at a pixel: a plane through the depths around it, so that
/// small holes do no harm. At an edge it is the nearer surface, to which the outline belongs.
/// Nothing where too few depths lie on one plane. `sigma` is that of an inverse depth.
std::optional<Surface> sensed_surface(const DepthView& depth, const Camera& camera,
                                      const Eigen::Vector2d& pixel, double sigma);

}  // namespace cairn
