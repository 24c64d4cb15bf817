#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "io/detections/detections_file.h"

namespace cairn {

/// Finds the boxes that belong to a frame.
class BoxTimeline {
 public:
  explicit BoxTimeline(std::vector<RecordedBox> boxes);

  /// For each camera, the boxes of its time nearest to `t_ns`, if that is within the tolerance.
  /// If most times lie between the frames, as late stamps do, each goes to the nearest frame.
  std::vector<RecordedBox> match(std::int64_t t_ns, std::int64_t tolerance_ns);

  [[nodiscard]] std::size_t size() const { return size_; }
  /// How many boxes `match` has returned at least once.
  [[nodiscard]] std::size_t matched() const { return matched_; }
  /// Those of them that were beyond the tolerance.
  [[nodiscard]] std::size_t matched_loosely() const { return matched_loosely_; }
  /// The earliest and the latest time. Require a box.
  [[nodiscard]] std::int64_t first_ns() const { return first_ns_; }
  [[nodiscard]] std::int64_t last_ns() const { return last_ns_; }

 private:
  struct Shot {
    std::vector<RecordedBox> boxes;
    bool matched = false;
  };

  std::map<std::uint32_t, std::map<std::int64_t, Shot>> shots_by_camera_;
  std::size_t size_;
  std::size_t matched_ = 0;
  std::size_t matched_loosely_ = 0;
  std::size_t shots_on_frames_ = 0;
  std::size_t shots_between_frames_ = 0;
  std::optional<std::int64_t> previous_ns_;  ///< Of the frame before.
  std::int64_t half_interval_ns_ = 0;
  std::int64_t first_ns_ = INT64_MAX;
  std::int64_t last_ns_ = INT64_MIN;
};

}  // namespace cairn
