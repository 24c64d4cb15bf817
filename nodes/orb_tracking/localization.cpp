#include "nodes/orb_tracking/localization.h"

#include <algorithm>
#include <array>

namespace cairn {
namespace {

struct OrbSearch {
  double radius_share_of_width;
  std::size_t tracks;  ///< How many to look for, about.
};

constexpr std::array<OrbSearch, 3> kOrbSearches{{{0.015, 150}, {0.08, 200}, {2, 1000}}};
constexpr double kCornerSigmaPx = 1.2;
constexpr int kMinOrbInliers = 8;
constexpr double kMinOrbInlierShare = 0.3;
/// With fewer of the tracks found, a wider search may find a better pose.
constexpr double kConvincingTrackShare = 0.45;
constexpr double kMaxInlierSquaredError = 12;

std::vector<PointMatch> match_descriptors(const StereoCamera& camera, const Pose& camera_from_odom,
                                          const std::vector<Track>& tracks, OrbFeatures& features,
                                          const OrbSearch& search) {
  const Eigen::Matrix3d information =
      (Eigen::Vector3d(1, 1, 0) / (kCornerSigmaPx * kCornerSigmaPx)).asDiagonal();
  const std::size_t stride = std::max<std::size_t>(1, tracks.size() / search.tracks);
  std::vector<PointMatch> matches;
  for (std::size_t i = 0; i < tracks.size(); i += stride) {
    const FarPoint point_in_odom = tracks[i].point_in_odom();
    const FarPoint point = camera_from_odom * point_in_odom;
    if (!StereoCamera::in_front(point)) continue;
    const auto pixel =
        features.match(tracks[i].latest().descriptor, camera.left.project(point.direction),
                       search.radius_share_of_width * camera.left.width);
    if (pixel) matches.push_back({point_in_odom, {pixel->x(), pixel->y(), 0}, information});
  }
  return matches;
}

Localization align_tracks(const StereoCamera& camera, const Pose& rough,
                          const std::vector<Track>& tracks, const StereoPyramid& images) {
  Localization result;
  result.sightings.reserve(tracks.size());
  std::vector<PointMatch> matches;
  matches.reserve(tracks.size());
  for (const Track& track : tracks) {
    const auto& sighting = result.sightings.emplace_back(track.find(camera, rough, images));
    if (sighting) matches.push_back(track.match(camera, rough, *sighting));
  }
  result.camera_from_odom = refine_pose(camera, rough, matches);
  result.covariance = refined_pose_covariance(camera, result.camera_from_odom, matches);

  auto match = matches.begin();
  for (std::optional<Sighting>& sighting : result.sightings) {
    if (!sighting) continue;
    if (squared_error(camera, result.camera_from_odom, *match++) < kMaxInlierSquaredError) {
      ++result.inliers;
    } else {
      sighting.reset();
    }
  }
  return result;
}

}  // namespace

Localization localize(const StereoCamera& camera, const Pose& predicted_camera_from_odom,
                      const std::vector<Track>& tracks, const StereoPyramid& images,
                      OrbFeatures& features) {
  Localization best;
  const Pose& guess = predicted_camera_from_odom;
  for (const OrbSearch& search : kOrbSearches) {
    const auto matches = match_descriptors(camera, guess, tracks, features, search);
    const PoseConsensus rough = find_pose_consensus(camera, guess, matches);
    const bool last_chance = &search == &kOrbSearches.back();
    const double share = rough.inliers / std::max(1.0, static_cast<double>(matches.size()));
    if (rough.inliers < kMinOrbInliers || (share < kMinOrbInlierShare && !last_chance)) continue;
    Localization found = align_tracks(camera, rough.camera_from_odom, tracks, images);
    if (found.inliers > best.inliers) best = std::move(found);
    if (best.inliers > kConvincingTrackShare * static_cast<double>(tracks.size())) break;
  }
  return best;
}

}  // namespace cairn
