#include "nodes/orb_tracking/track_seeding.h"

#include <algorithm>
#include <cmath>

namespace cairn {
namespace {

/// Sky and blank walls leave many cells empty.
constexpr double kCellsPerTrack = 1.5;

/// Square cells over the fine image, each with its best corner unless a track is there or near.
class SeedGrid {
 public:
  SeedGrid(const Camera& camera, double cells)
      : side_px_(std::sqrt(camera.width * camera.height / cells)),
        columns_(static_cast<int>(camera.width / side_px_) + 2),
        cells_(static_cast<std::size_t>(columns_) *
               (static_cast<int>(camera.height / side_px_) + 2)) {}

  void occupy(const Eigen::Vector2d& pixel) {
    const double reach = std::min(side_px_, 1.0 * Patch::kSide) / 4;
    for (const double x : {-reach, reach}) {
      for (const double y : {-reach, reach}) cell(pixel + Eigen::Vector2d(x, y)).occupied = true;
    }
  }

  void offer(const Corner& corner) {
    Cell& place = cell(fine_from_coarse(corner.pixel));
    if (corner.contrast > place.best.contrast) place.best = corner;
  }

  /// Strongest first.
  [[nodiscard]] std::vector<Corner> seeds() const {
    std::vector<Corner> seeds;
    for (const Cell& place : cells_) {
      if (!place.occupied && place.best.contrast > 0) seeds.push_back(place.best);
    }
    std::ranges::stable_sort(seeds, std::greater{}, &Corner::contrast);
    return seeds;
  }

 private:
  struct Cell {
    bool occupied = false;
    Corner best;
  };

  Cell& cell(const Eigen::Vector2d& pixel) {
    const Eigen::Vector2i place = (pixel / side_px_).cast<int>();
    return cells_[place.y() * columns_ + place.x()];
  }

  double side_px_;
  int columns_;
  std::vector<Cell> cells_;
};

}  // namespace

template <class Start>
void TrackSeeder::fill_empty_cells(const Camera& camera, const std::vector<Corner>& corners,
                                   std::vector<Track>& tracks, const Start& start) {
  SeedGrid grid(camera, kCellsPerTrack * max_tracks_);
  for (const Track& track : tracks) grid.occupy(track.latest().left.pixel);
  for (const Corner& corner : corners) grid.offer(corner);
  for (const Corner& seed : grid.seeds()) {
    if (std::ssize(tracks) >= max_tracks_) break;
    if (const std::optional<Track> track = start(seed.pixel)) {
      tracks.push_back(*track);
      ++next_id_;
    }
  }
}

int TrackSeeder::replenish(const StereoCamera& camera, const Pose& odom_from_camera,
                           const StereoPyramid& images, const std::vector<Corner>& corners,
                           const std::optional<EarlierView>& earlier, std::vector<Track>& tracks) {
  double max_inverse_depth = 0;
  for (const Track& track : tracks) {
    max_inverse_depth = std::max(max_inverse_depth, 1.5 * track.point_in_odom().inverse_depth);
  }
  int fixed = 0;
  fill_empty_cells(camera.left, corners, tracks, [&](const Eigen::Vector2i& corner) {
    std::optional<Track> track;
    if (images.has_right) track = Track::start(next_id_, camera, odom_from_camera, images, corner);
    // A depth sensor has holes, and does not reach far.
    if (!track && earlier && (!images.has_right || images.depth)) {
      track = Track::start_by_motion(next_id_, camera, odom_from_camera, images.left, corner,
                                     *earlier, max_inverse_depth);
    }
    if (track && earlier && is_fixed(*track, camera.left, *earlier)) {
      ++fixed;
      track.reset();
    }
    return track;
  });
  return fixed;
}

bool TrackSeeder::is_fixed(const Track& track, const Camera& camera, const EarlierView& earlier) {
  const std::pair<int, int> cell = cell_of(track.latest().left.pixel);
  const std::optional<bool> shown = track.is_fixed_to_camera(camera, earlier);
  if (shown == true) fixed_cells_.insert(cell);
  if (shown == false) fixed_cells_.erase(cell);
  return fixed_cells_.contains(cell);
}

void TrackSeeder::replenish_unranged(const Camera& camera, const Pose& odom_from_camera,
                                     const Pyramid& image, const std::vector<Corner>& corners,
                                     const Plane& ground, std::vector<Track>& tracks) {
  fill_empty_cells(camera, corners, tracks, [&](const Eigen::Vector2i& corner) {
    return Track::start_unranged(next_id_, camera, odom_from_camera, image, corner, ground);
  });
}

}  // namespace cairn
