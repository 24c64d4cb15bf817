#pragma once

#include <optional>
#include <vector>

#include "core/mapping/summary/stretches.h"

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

inline bool may_be_anywhere(UnconfirmedCause cause) {
  return cause == UnconfirmedCause::kStartUnknown ||
         cause == UnconfirmedCause::kStartContradicted ||
         cause == UnconfirmedCause::kMapContradicts;
}

/// Cuts a deployment into stretches, within each of which the odometry can be trusted, and knows
/// which of them are confirmed to lie in the map's frame. Stretches that revisits join form a
/// piece, and share their fate.
class Placement {
 public:
  /// The piece of all that is confirmed. Any other has the number of its first stretch.
  static constexpr int kConfirmedPiece = -1;

  explicit Placement(std::optional<UnconfirmedCause> of_start) : stretches_{{0, of_start}} {
    find_pieces();
  }

  /// Cuts the stretch that holds `keyframe`, which must not be its first.
  void begin_stretch(int keyframe, UnconfirmedCause cause);
  /// A loss does not mend what was wrong before it, so a stretch that may be anywhere passes that
  /// on.
  void lose_track(int keyframe);
  /// Joins the latest stretch to the one before.
  void end_latest_stretch();
  /// Keeps only the latest stretch, from keyframe 0 on.
  void end_epoch();
  /// Takes all the revisits that there are. Those to an ended epoch confirm their stretch.
  void join_by(const std::vector<Revisit>& revisits);

  [[nodiscard]] int count() const { return static_cast<int>(stretches_.size()); }
  [[nodiscard]] int latest() const { return count() - 1; }
  [[nodiscard]] int stretch_at(int keyframe) const;
  [[nodiscard]] Stretch keyframes_of(int stretch, int keyframe_count) const {
    return {stretches_[stretch].first,
            stretch == latest() ? keyframe_count : stretches_[stretch + 1].first};
  }

  [[nodiscard]] int piece_of(int stretch) const { return stretches_[stretch].piece; }
  [[nodiscard]] int piece_at(int keyframe) const {
    return keyframe < 0 ? kConfirmedPiece : piece_of(stretch_at(keyframe));
  }
  /// Whether revisits tie the two together, be they confirmed or not.
  [[nodiscard]] bool are_joined(int stretch, int other) const {
    return stretches_[stretch].first_joined == stretches_[other].first_joined;
  }

  [[nodiscard]] bool is_confirmed(int stretch) const {
    return piece_of(stretch) == kConfirmedPiece;
  }
  [[nodiscard]] std::optional<UnconfirmedCause> cause(int stretch) const {
    return is_confirmed(stretch) ? std::nullopt : stretches_[piece_of(stretch)].own_cause;
  }
  void set_cause(int stretch, std::optional<UnconfirmedCause> cause);

 private:
  struct Status {
    int first = 0;
    std::optional<UnconfirmedCause> own_cause{};  ///< None if it is confirmed without any revisit.
    int first_joined = 0;
    int piece = 0;
  };

  void find_pieces();

  std::vector<Status> stretches_;
  std::vector<std::pair<int, int>> joins_;  ///< Keyframes, the earlier first.
};

}  // namespace cairn
