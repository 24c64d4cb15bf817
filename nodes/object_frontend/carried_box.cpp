#include "nodes/object_frontend/carried_box.h"

#include <algorithm>

namespace cairn {
namespace {

/// A carrier in two images.
struct Move {
  KeyframeTrack from;
  KeyframeTrack to;
};

template <class Measure>
double median_of(std::vector<Move>& moves, const Measure& measure) {
  const auto middle = moves.begin() + std::ssize(moves) / 2;
  std::ranges::nth_element(moves, middle, {}, measure);
  return measure(*middle);
}

}  // namespace

CarriedBox::CarriedBox(const Box& box, const std::vector<RangedTrack>& on_object,
                       const Camera& camera)
    : box_(box) {
  for (const RangedTrack& track : on_object)
    carriers_.push_back({track.track, camera.project(track.in_camera), 1 / track.in_camera.z()});
}

void CarriedBox::carry_to(std::int64_t t_ns, const std::vector<KeyframeTrack>& tracks) {
  constexpr std::size_t kFewestCarriers = 3;
  constexpr double kSameSurfaceShare = 0.15;
  std::vector<Move> moves;
  for (const KeyframeTrack& carrier : carriers_) {
    const auto now = std::ranges::lower_bound(tracks, carrier.track, {}, &KeyframeTrack::track);
    if (now != tracks.end() && now->track == carrier.track && now->inverse_depth > 0)
      moves.push_back({carrier, *now});
  }
  carriers_.clear();
  if (moves.size() < kFewestCarriers) return;

  const double growth = median_of(
      moves, [](const Move& move) { return move.to.inverse_depth / move.from.inverse_depth; });
  Eigen::Vector2d shift;
  for (const int axis : {0, 1}) {
    shift[axis] = median_of(moves, [&](const Move& move) {
      return move.to.pixel[axis] - growth * move.from.pixel[axis];
    });
  }
  box_ = {growth * box_.min() + shift, growth * box_.max() + shift};
  carried_[t_ns] = box_;

  // New tracks on the same surface take over from those that end.
  const double inverse_depth =
      median_of(moves, [](const Move& move) { return move.to.inverse_depth; });
  std::ranges::copy_if(tracks, std::back_inserter(carriers_), [&](const KeyframeTrack& track) {
    return box_.contains(track.pixel) &&
           std::abs(track.inverse_depth - inverse_depth) < kSameSurfaceShare * inverse_depth;
  });
}

std::optional<Box> CarriedBox::at(std::int64_t t_ns) const {
  const auto found = carried_.find(t_ns);
  return found == carried_.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace cairn
