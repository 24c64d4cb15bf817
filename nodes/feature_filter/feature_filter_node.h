#pragma once

#include "engine/node.h"

namespace cairn {

/// `feature_filter` keeps mismatched and poorly constrained features from the back end.
///
///   in   keyframes  Keyframe
///   out  features   AdmittedFeatures: the keyframe with its admitted sightings, and the earlier
///                   sightings of tracks admitted now. A keyframe without features passes through.
///
/// Lower `max_epipolar_error_px` where texture repeats; raise it if odometry is rough. Raise
/// `min_disparity_px` and `min_parallax_px` to hold distant points back for longer.
NodeType feature_filter_node_type();

}  // namespace cairn
