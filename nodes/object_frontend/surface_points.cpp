#include "nodes/object_frontend/surface_points.h"

#include <algorithm>
#include <cmath>

namespace cairn {
namespace {

/// 0 in the middle of the box, and 1 on the ellipse inside it.
double eccentricity(const Box& box, const Eigen::Vector2d& pixel) {
  return 2 * (pixel - box.center()).cwiseQuotient(box.sizes()).norm();
}

}  // namespace

std::vector<RangedTrack> tracks_on_object(const LabelledBox& box,
                                          const std::vector<LabelledBox>& all, const Camera& camera,
                                          const ShapePrior& shape) {
  constexpr double kMaxEccentricity = 0.9;
  constexpr double kMaxSizeRatio = 2.5;
  constexpr double kMaxSigmaShare = 0.04;
  constexpr std::size_t kMinGroup = 2;
  // A feature beside a nearer thing takes that thing's depth, if its patch overlaps it.
  constexpr double kPatchRadiusPx = 8;
  const auto off_centre = [&](const RangedTrack& track) {
    return eccentricity(box.box, camera.project(track.in_camera));
  };
  std::vector<RangedTrack> tracks;
  std::ranges::copy_if(box.ranged, std::back_inserter(tracks), [&](const RangedTrack& track) {
    // Of two things on the ground, the nearer one reaches lower in the image.
    const auto hides_it = [&](const LabelledBox& other) {
      return other.camera == box.camera && other.box.max().y() > box.box.max().y() &&
             other.box.exteriorDistance(camera.project(track.in_camera)) < kPatchRadiusPx;
    };
    return off_centre(track) < kMaxEccentricity && std::ranges::none_of(all, hides_it);
  });
  std::ranges::stable_sort(tracks, {},
                           [](const RangedTrack& track) { return track.in_camera.z(); });

  auto best = std::pair(tracks.begin(), tracks.begin());
  for (auto first = tracks.begin(); first != tracks.end(); ++first) {
    const double depth_m = first->in_camera.z();
    const double height_m = depth_m * box.box.sizes().y() / camera.fy;
    if (first->depth_sigma_m > kMaxSigmaShare * depth_m ||
        (!shape.is_size_unknown && height_m > kMaxSizeRatio * shape.extents_m.z()))
      break;
    const double length_m = shape.is_size_unknown ? depth_m * box.box.sizes().x() / camera.fx
                                                  : shape.extents_m.head<2>().norm();
    const auto end = std::find_if(first, tracks.end(), [&](const RangedTrack& track) {
      return track.in_camera.z() > depth_m + length_m + 2 * first->depth_sigma_m;
    });
    if (end - first > best.second - best.first) best = {first, end};
  }
  std::vector<RangedTrack> group(best.first, best.second);
  if (group.size() < kMinGroup || 2 * group.size() <= tracks.size()) return {};
  std::ranges::stable_sort(group, {}, off_centre);
  return group;
}

}  // namespace cairn
