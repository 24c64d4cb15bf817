#pragma once

#include <optional>
#include <vector>

#include "nodes/model/summary/stretches.h"

namespace cairn {

/// Why a stretch is not confirmed.
enum class UnconfirmedCause {
  kStartUnknown,
  kStartNotBorneOut,
  kStartContradicted,
  kTrackingLost,
  kMapContradicts,
  kAdjustmentFailed,
};

/// Cuts a deployment into stretches, within each of which the odometry can be trusted, and knows
/// which of them are confirmed to lie in the map's frame.
class Placement {
 public:
  struct Status {
    int first = 0;
    std::optional<UnconfirmedCause> cause{};  ///< None if the stretch is confirmed.
  };

  explicit Placement(std::optional<UnconfirmedCause> of_start) : stretches_{{0, of_start}} {}

  /// Requires a keyframe after the first of the latest stretch.
  void begin_stretch(int keyframe, UnconfirmedCause cause) {
    stretches_.push_back({keyframe, cause});
  }
  /// Keeps only the latest stretch, from keyframe 0 on.
  void end_epoch() { stretches_ = {{0, stretches_.back().cause}}; }

  [[nodiscard]] int count() const { return static_cast<int>(stretches_.size()); }
  [[nodiscard]] int latest() const { return count() - 1; }
  [[nodiscard]] int stretch_at(int keyframe) const {
    const auto after = std::ranges::upper_bound(stretches_, keyframe, {}, &Status::first);
    return std::max(static_cast<int>(after - stretches_.begin()) - 1, 0);
  }
  [[nodiscard]] Stretch keyframes_of(int stretch, int keyframe_count) const {
    return {stretches_[stretch].first,
            stretch == latest() ? keyframe_count : stretches_[stretch + 1].first};
  }

  [[nodiscard]] std::optional<UnconfirmedCause> cause(int stretch) const {
    return stretches_[stretch].cause;
  }
  [[nodiscard]] bool is_confirmed(int stretch) const { return !cause(stretch); }
  void set_cause(int stretch, std::optional<UnconfirmedCause> cause) {
    stretches_[stretch].cause = cause;
  }

 private:
  std::vector<Status> stretches_;
};

}  // namespace cairn
