#pragma once

#include "engine/node.h"

namespace cairn {

/// `orb_tracker`: stereo visual odometry on ORB features.
///
/// In:  `frames` (Frame), rectified stereo pairs.
/// Out: `odometry` (Odometry), for every frame.
///      `keyframes` (Keyframe), with the tracks that fit the pose and those that start there. A
///      track that a keyframe does not list has ended. The right camera's u is corrected by the
///      estimated disparity offset; its v is as measured.
///
/// Tuning: time grows in step with `max_tracks`. Lower `min_contrast` for dim images, and raise it
/// for noisy ones. Wider keyframe spacing makes less work for every later stage.
NodeType orb_tracker_node_type();

}  // namespace cairn
