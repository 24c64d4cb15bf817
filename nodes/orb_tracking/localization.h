#pragma once

#include "nodes/orb_tracking/features/orb_features.h"
#include "nodes/orb_tracking/inertial/inertial_aid.h"
#include "nodes/orb_tracking/track.h"

namespace cairn {

/// One rigid motion in view, and the tracks that follow it.
struct Localization {
  Pose camera_from_odom = Pose::Identity();
  /// One per track; nothing for a track that was not found or does not fit the pose.
  std::vector<std::optional<Sighting>> sightings;
  int inliers = 0;
  PoseCovariance covariance = PoseCovariance::Zero();  ///< Against the tracks, in the camera.
  /// The tracks that were found near where the pose puts them, but do not fit it.
  std::vector<std::pair<std::size_t, Sighting>> outliers{};
  /// Another motion is nearly as likely to be the world's. The covariance allows for that.
  bool is_contested = false;

  /// Visits the inliers and then the outliers, each with its track's index.
  template <class Visit>
  void for_each_found(const Visit& visit) const {
    for (std::size_t i = 0; i < sightings.size(); ++i) {
      if (const std::optional<Sighting>& sighting = sightings[i]) visit(i, *sighting);
    }
    for (const auto& [index, sighting] : outliers) visit(index, sighting);
  }
};

struct PosePredictions {
  std::vector<Pose> odom_from_camera;  ///< At least one, the likeliest first.
  bool has_evidence = false;           ///< Otherwise they are only where the search begins.
  /// The latest keyframe. With it, tracks are also recognised after a long step towards them.
  std::optional<EarlierView> keyframe{};
  /// Where the camera has lately stood still, if it is still near there.
  std::optional<Pose> odom_from_resting{};
  std::optional<InertialPrediction> inertial{};  ///< It is then the first of the predictions.
};

/// How far the tracks lie from where the IMU puts them, as a share of what its errors allow.
double inertial_miss(const Camera& camera, const std::vector<Track>& tracks,
                     const InertialPrediction& predicted, const Pose& odom_from_camera);

/// Finds the camera among the tracks, in two stages. ORB matches give a pose that is good to a
/// pixel; the search for them widens from near the predictions to the whole image, as far as is
/// needed. Then every track's patch is aligned, and the pose is fitted to those.
///
/// Unless the first motion explains most of the world, others are sought among the tracks that it
/// leaves. The `world_votes` and the predictions then choose.
Localization localize(const StereoCamera& camera, const PosePredictions& predictions,
                      const std::vector<Track>& tracks, const StereoPyramid& images,
                      OrbFeatures& features);

}  // namespace cairn
