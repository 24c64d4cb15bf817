#pragma once

#include "engine/node.h"

namespace cairn {

/// `mono_tracker`: visual odometry with one camera, scaled to metres by the objects it sees.
///
/// In:  `frames` (Frame), undistorted; only camera 0 is used.
///      `detections` (Detections), used at keyframes.
///      `prior` (SitePrior), for the heights of the classes and of the mapped objects.
/// Out: `odometry` (Odometry), for every frame.
///      `keyframes` (Keyframe), with a rig of one camera.
///
/// Tuning: as `orb_tracker`. `height_guess_m` sets the scale until the first usable box.
NodeType mono_tracker_node_type();

}  // namespace cairn
