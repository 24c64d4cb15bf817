#include "core/mapping/association/placement.h"

#include <set>

namespace cairn {

void Placement::begin_stretch(int keyframe, UnconfirmedCause cause) {
  stretches_.insert(stretches_.begin() + stretch_at(keyframe) + 1, {keyframe, cause});
  find_pieces();
}

void Placement::lose_track(int keyframe) {
  const std::optional<UnconfirmedCause> before = cause(latest());
  begin_stretch(keyframe,
                before && may_be_anywhere(*before) ? *before : UnconfirmedCause::kTrackingLost);
}

void Placement::end_latest_stretch() {
  stretches_.pop_back();
  find_pieces();
}

void Placement::end_epoch() {
  stretches_ = {{0, cause(latest())}};
  join_by({});
}

void Placement::join_by(const std::vector<Revisit>& revisits) {
  joins_.clear();
  for (const Revisit& revisit : revisits) joins_.emplace_back(revisit.earlier, revisit.keyframe);
  find_pieces();
}

int Placement::stretch_at(int keyframe) const {
  const auto after = std::ranges::upper_bound(stretches_, keyframe, {}, &Status::first);
  return std::max(static_cast<int>(after - stretches_.begin()) - 1, 0);
}

void Placement::set_cause(int stretch, std::optional<UnconfirmedCause> cause) {
  stretches_[stretch].own_cause = cause;
  for (int other = 0; other < count() && cause; ++other) {
    if (are_joined(stretch, other)) stretches_[other].own_cause = cause;
  }
  find_pieces();
}

void Placement::find_pieces() {
  for (int stretch = 0; stretch < count(); ++stretch) stretches_[stretch].first_joined = stretch;
  for (const auto& [earlier, later] : joins_) {
    const int one = stretches_[stretch_at(earlier)].first_joined;
    const int other = stretches_[stretch_at(later)].first_joined;
    if (earlier < 0 || one == other) continue;
    for (Status& stretch : stretches_) {
      if (stretch.first_joined == std::max(one, other)) stretch.first_joined = std::min(one, other);
    }
  }
  std::set<int> confirmed;
  for (const Status& stretch : stretches_) {
    if (!stretch.own_cause) confirmed.insert(stretch.first_joined);
  }
  for (const auto& [earlier, later] : joins_) {
    if (earlier < 0) confirmed.insert(stretches_[stretch_at(later)].first_joined);
  }
  for (Status& stretch : stretches_) {
    stretch.piece =
        confirmed.contains(stretch.first_joined) ? kConfirmedPiece : stretch.first_joined;
  }
}

}  // namespace cairn
