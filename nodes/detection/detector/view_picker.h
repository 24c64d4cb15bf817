#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <map>
#include <optional>

namespace cairn {

struct ViewPickerOptions {
  double min_change_rad = 0.04;
  double max_interval_s = 1;
};

/// The unit direction in which the camera sees each track.
using TrackBearings = std::map<std::uint32_t, Eigen::Vector3d>;

/// Picks the views that are worth a detector's time. A view is new once a third of the last picked
/// one's tracks have moved in the image by `min_change_rad`, or have ended. That takes few frames
/// among near things and in turns, and many in the open.
class ViewPicker {
 public:
  explicit ViewPicker(const ViewPickerOptions& options) : options_(options) {}

  bool picks(std::int64_t t_ns, TrackBearings bearings);

 private:
  [[nodiscard]] bool has_changed(const TrackBearings& bearings) const;

  ViewPickerOptions options_;
  std::optional<std::int64_t> picked_t_ns_;
  TrackBearings picked_;
};

}  // namespace cairn
