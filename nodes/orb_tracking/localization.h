#pragma once

#include <optional>
#include <vector>

#include "nodes/orb_tracking/orb_features.h"
#include "nodes/orb_tracking/track.h"

namespace cairn {

struct Localization {
  Pose camera_from_odom = Pose::Identity();
  /// One per track; nothing for a track that was not found or does not fit the pose.
  std::vector<std::optional<Sighting>> sightings;
  int inliers = 0;
  PoseCovariance covariance = PoseCovariance::Zero();  ///< Against the tracks, in the camera.
};

/// Finds the camera among the tracks, in two stages. ORB matches give a pose that is good to a
/// pixel; the search for them widens from near the `predicted` pose to the whole image, as far as
/// is needed. Then every track's patch is aligned, and the pose is fitted to those.
Localization localize(const StereoCamera& camera, const Pose& predicted_camera_from_odom,
                      const std::vector<Track>& tracks, const StereoPyramid& images,
                      OrbFeatures& features);

}  // namespace cairn
