#include "nodes/detection/box_timeline.h"

#include <algorithm>
#include <utility>

namespace cairn {

BoxTimeline::BoxTimeline(std::vector<RecordedBox> boxes) : size_(boxes.size()) {
  // Boxes that are stamped one by one, as they are written, still belong to one image.
  constexpr std::int64_t kSameImageNs = 1'000'000;
  std::ranges::stable_sort(boxes, {}, &RecordedBox::t_ns);
  for (RecordedBox& box : boxes) {
    first_ns_ = std::min(first_ns_, box.t_ns);
    last_ns_ = std::max(last_ns_, box.t_ns);
    auto& shots = shots_by_camera_[box.camera];
    const bool is_new = shots.empty() || box.t_ns - shots.rbegin()->first > kSameImageNs;
    Shot& shot = is_new ? shots[box.t_ns] : shots.rbegin()->second;
    shot.boxes.push_back(std::move(box));
  }
}

std::vector<RecordedBox> BoxTimeline::match(std::int64_t t_ns, std::int64_t tolerance_ns) {
  if (previous_ns_ && t_ns > *previous_ns_) {
    const std::int64_t half_ns = (t_ns - *previous_ns_) / 2;
    half_interval_ns_ = half_interval_ns_ == 0 ? half_ns : std::min(half_interval_ns_, half_ns);
  }
  previous_ns_ = t_ns;
  constexpr std::size_t kStrays = 3;
  const std::int64_t reach_ns = std::max(tolerance_ns, half_interval_ns_);
  const auto distance_ns = [&](const auto& entry) { return std::abs(entry.first - t_ns); };
  std::vector<RecordedBox> boxes;
  for (auto& [camera, shots] : shots_by_camera_) {
    const auto end = shots.upper_bound(t_ns + reach_ns);
    const auto nearest =
        std::ranges::min_element(shots.lower_bound(t_ns - reach_ns), end, {}, distance_ns);
    if (nearest == end) continue;
    Shot& shot = nearest->second;
    if (distance_ns(*nearest) <= tolerance_ns) {
      ++shots_on_frames_;
    } else {
      // If most stamps are the frames' own, the others are of images that the recording lacks.
      if (shot.matched || ++shots_between_frames_ < shots_on_frames_ + kStrays) continue;
      matched_loosely_ += shot.boxes.size();
    }
    if (!std::exchange(shot.matched, true)) matched_ += shot.boxes.size();
    boxes.insert(boxes.end(), shot.boxes.begin(), shot.boxes.end());
  }
  return boxes;
}

}  // namespace cairn
