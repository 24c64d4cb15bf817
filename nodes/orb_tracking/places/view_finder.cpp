#include "nodes/orb_tracking/places/view_finder.h"

#include <algorithm>
#include <numbers>
#include "nodes/orb_tracking/features/fast_corners.h"

namespace cairn {
namespace {

double share_seen_before(const std::vector<RangedPixel>& tracks, std::uint32_t last) {
  return static_cast<double>(std::ranges::upper_bound(tracks, last, {}, &RangedPixel::track) -
                             tracks.begin()) /
         static_cast<double>(tracks.size());
}

/// The strongest of each cell, as tracks are started, in reading order.
std::vector<DescribedCorner> describe_corners(const Pyramid& image, const ImageMask& mask) {
  constexpr int kMinContrast = 4;
  constexpr double kCells = 400;
  constexpr int kPerCell = 3;
  const GreyView coarse = image.coarse();
  std::vector<Corner> corners = detect_fast_corners(coarse, kMinContrast, kOrbRadius + 1);
  const int side_px = static_cast<int>(std::sqrt(coarse.width * coarse.height / kCells)) + 1;
  const int columns = coarse.width / side_px + 1;
  std::vector<std::array<int, kPerCell>> strongest(static_cast<std::size_t>(columns) *
                                                   (coarse.height / side_px + 1));
  const auto cell_of = [&](const Corner& corner) -> std::array<int, kPerCell>& {
    return strongest[corner.pixel.y() / side_px * columns + corner.pixel.x() / side_px];
  };
  for (const Corner& corner : corners) {
    int& weakest = *std::ranges::min_element(cell_of(corner));
    weakest = std::max(weakest, corner.contrast);
  }
  std::vector<DescribedCorner> described;
  for (const Corner& corner : corners) {
    const Eigen::Vector2d pixel = fine_from_coarse(corner.pixel);
    if (corner.contrast >= std::ranges::min(cell_of(corner)) && !mask.hides(pixel))
      described.push_back({describe(coarse, corner.pixel), pixel});
  }
  return described;
}

}  // namespace

bool ViewFinder::wants(const RangedKeyframe& keyframe) const {
  constexpr std::size_t kMinTracks = 30;
  constexpr double kSearchedChange = 0.15;
  return keyframe.tracks.size() >= kMinTracks &&
         change_since(searched_, keyframe) > kSearchedChange;
}

FoundViews ViewFinder::add(const RangedKeyframe& keyframe, const GreyView& image,
                           const ImageMask& mask) {
  constexpr double kRememberedChange = 0.25;
  constexpr int kSearchesAfterLoss = 6;
  const Viewpoint here{keyframe.odom_from_camera, keyframe.tracks.back().track};
  if (searched_ && keyframe.tracks.front().track > searched_->last_track)
    thorough_searches_ = kSearchesAfterLoss;
  FoundViews found{.is_remembered = change_since(remembered_, keyframe) > kRememberedChange};
  image_.assign(image);
  search(mask, keyframe.tracks, found);
  searched_ = here;
  thorough_searches_ = std::max(thorough_searches_ - 1, 0);
  if (!found.is_remembered) return found;
  View view = view_of(keyframe);
  view.is_redundant = std::ranges::any_of(found.matches, [&](const auto& match) {
    return 4L * match.second.points > std::ssize(view.points);
  });
  found.forgotten = memory_.add(std::move(view));
  remembered_ = here;
  return found;
}

double ViewFinder::change_since(const std::optional<Viewpoint>& then,
                                const RangedKeyframe& keyframe) {
  if (!then || keyframe.tracks.front().track > then->last_track) return std::numbers::pi;
  double nearness = 0;
  for (const RangedPixel& track : keyframe.tracks) nearness += track.inverse_depth;
  const Pose motion = then->odom_from_camera.inverse() * keyframe.odom_from_camera;
  return rotation_angle(motion) +
         motion.translation().norm() * nearness / static_cast<double>(keyframe.tracks.size());
}

void ViewFinder::search(const ImageMask& mask, const std::vector<RangedPixel>& tracks,
                        FoundViews& found) {
  // With more of its tracks still alive, the tracker knows better where the view is.
  constexpr double kNeighbourShare = 0.02;
  // So many are checked, and a few more if they stand out.
  const int least_checks = thorough_searches_ > 0 ? 8 : 1;
  constexpr int kMaxMatches = 3;
  constexpr double kOutstandingSigmas = 4;
  const std::vector<DescribedCorner> corners = describe_corners(image_, mask);
  std::vector<ViewMemory::Lookalike> lookalikes = memory_.find(corners);
  std::erase_if(lookalikes, [&](const ViewMemory::Lookalike& lookalike) {
    return share_seen_before(tracks, lookalike.view->last_track) > kNeighbourShare;
  });
  if (lookalikes.empty()) return;
  const std::size_t median = lookalikes.size() / 2;
  const double by_chance = lookalikes[median].votes;
  for (const ViewMemory::Lookalike& lookalike : lookalikes) {
    const bool stands_out = lookalike.votes > by_chance + kOutstandingSigmas * std::sqrt(by_chance);
    if (found.checks >= least_checks + (stands_out ? kMaxMatches : 0) ||
        std::ssize(found.matches) == kMaxMatches)
      break;
    ++found.checks;
    const auto checked = check_view(camera_, *lookalike.view, corners, image_, mask);
    if (checked) found.matches.emplace_back(lookalike.view->keyframe, *checked);
  }
}

View ViewFinder::view_of(const RangedKeyframe& keyframe) const {
  View view{.keyframe = keyframe.id, .last_track = keyframe.tracks.back().track};
  for (const RangedPixel& track : keyframe.tracks) {
    if (view.points.size() == ViewMemory::kMaxPoints) break;
    const Eigen::Vector2i place = coarse_from_fine(track.pixel);
    if (!can_describe(image_.coarse(), place)) continue;
    view.points.push_back({describe(image_.coarse(), place), track.pixel.cast<float>(),
                           static_cast<float>(track.inverse_depth)});
  }
  return view;
}

}  // namespace cairn
