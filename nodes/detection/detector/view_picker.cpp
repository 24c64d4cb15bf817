#include "nodes/detection/detector/view_picker.h"

#include <algorithm>

namespace cairn {

bool ViewPicker::picks(std::int64_t t_ns, TrackBearings bearings) {
  const bool is_overdue =
      !picked_t_ns_ || 1e-9 * static_cast<double>(t_ns - *picked_t_ns_) >= options_.max_interval_s;
  if (!is_overdue && !has_changed(bearings)) return false;
  picked_t_ns_ = t_ns;
  picked_ = std::move(bearings);
  return true;
}

bool ViewPicker::has_changed(const TrackBearings& bearings) const {
  const auto changed = std::ranges::count_if(picked_, [&](const auto& then) {
    const auto now = bearings.find(then.first);
    return now == bearings.end() || (now->second - then.second).norm() >= options_.min_change_rad;
  });
  return 3 * changed >= std::ssize(picked_);
}

}  // namespace cairn
