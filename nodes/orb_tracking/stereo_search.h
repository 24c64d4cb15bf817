#pragma once

#include <optional>

#include "nodes/orb_tracking/pyramid.h"

namespace cairn {

/// Slides a window from the coarse left image along the same row of the right one. Gives the
/// disparity in fine pixels, good to about one, or nothing if no place clearly matches best.
/// Requires a corner at least 8 pixels from the border.
std::optional<double> search_disparity(const StereoPyramid& images, const Eigen::Vector2i& corner,
                                       int max_disparity_px);

}  // namespace cairn
