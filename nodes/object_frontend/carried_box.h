#pragma once

#include <map>
#include "nodes/object_frontend/detector_frames.h"

namespace cairn {

/// Moves a box along with the tracks on its object, while the detector is not looking. The result
/// tells which of the detector's next boxes shows the same thing. It is no measurement, since it
/// repeats the error of the box that it came from.
class CarriedBox {
 public:
  CarriedBox() = default;
  /// `on_object` are the tracks inside the left camera's `box` that are not background.
  CarriedBox(const Box& box, const std::vector<RangedTrack>& on_object, const Camera& camera);

  /// To the next keyframe, whose tracks ascend. The box is lost once too few of its own are left.
  void carry_to(std::int64_t t_ns, const std::vector<KeyframeTrack>& tracks);

  /// Nothing unless it was carried to a keyframe of that time.
  [[nodiscard]] std::optional<Box> at(std::int64_t t_ns) const;

 private:
  Box box_;
  std::vector<KeyframeTrack> carriers_;
  std::map<std::int64_t, Box> carried_;  ///< A live detector's boxes are of earlier keyframes.
};

}  // namespace cairn
