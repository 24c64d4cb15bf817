#include "nodes/optimization/epochs.h"

namespace cairn {

Epochs::Epochs(const OptimizerOptions& options, SitePrior prior, Rig rig)
    : epoch_keyframes_(options.epoch_keyframes),
      current_(options, std::move(prior), std::move(rig)) {}

bool Epochs::add_keyframe(KeyframeInput input, std::uint64_t frame) {
  frames_.push_back(frame);
  for (TrackObservation& seen : input.features) seen.observation.keyframe -= first_keyframe_;
  std::erase_if(input.features,
                [](const TrackObservation& seen) { return seen.observation.keyframe < 0; });
  renumber(input.objects);
  for (ViewMatch& match : input.views.matches) {
    match.revisit.keyframe -= first_keyframe_;
    match.revisit.earlier -= first_keyframe_;
  }
  for (int& keyframe : input.views.forgotten) keyframe -= first_keyframe_;
  return current_.add_keyframe(input);
}

void Epochs::add_objects(ObjectInput input) {
  renumber(input);
  current_.add_objects(input);
}

bool Epochs::is_full() const {
  // An epoch that has ended cannot be corrected, so an open question gets some time to be settled.
  constexpr int kLongestWait = 3;
  const Placement& placement = current_.belief().placement;
  const bool is_open =
      !placement.is_confirmed(placement.latest()) || current_.is_contradiction_pending();
  return epoch_keyframes_ > 0 &&
         current_.graph().keyframe_count() > (is_open ? kLongestWait : 1) * epoch_keyframes_;
}

LongTermMap Epochs::start_next() {
  const Placement& placement = current_.belief().placement;
  first_piece_ = piece_number(placement.latest());
  first_keyframe_ = keyframe_count() - 1;
  frames_ = {frames_.back()};
  return current_.start_next_epoch();
}

int Epochs::keyframe_count() const {
  return first_keyframe_ + current_.graph().keyframe_count();
}

/// An unconfirmed piece is named by its first keyframe, counted from 1.
int Epochs::piece_number(int stretch) const {
  const DeploymentBelief& belief = current_.belief();
  const int piece = belief.placement.piece_of(stretch);
  const auto is_assumed_by = [&](const RecognizedPlace& place) {
    return !place.is_confirmed && place.kind != RecognizedPlace::Kind::kLoop && place.objects > 0 &&
           belief.placement.piece_at(place.keyframe) == piece;
  };
  const std::optional<UnconfirmedCause> cause = belief.placement.cause(stretch);
  if (!cause || cause == UnconfirmedCause::kStartNotBorneOut ||
      cause == UnconfirmedCause::kAdjustmentFailed ||
      std::ranges::any_of(current_.places(), is_assumed_by))
    return placed_piece();
  const int first = belief.placement.keyframes_of(piece, belief.graph.keyframe_count()).first;
  if (first == 0 && first_piece_ && cause == UnconfirmedCause::kMapContradicts)
    return *first_piece_;
  if (first == 0) return first_piece_ > 0 ? *first_piece_ : first_keyframe_ + 1;
  // The odometry goes on unbroken where only the map speaks against it.
  return belief.graph.keyframes[first].after_loss ? first_keyframe_ + first + 1
                                                  : piece_number(piece - 1);
}

void Epochs::renumber(ObjectInput& input) const {
  for (auto& [id, box] : input.boxes) box.keyframe -= first_keyframe_;
  std::erase_if(input.boxes, [](const auto& entry) { return entry.second.keyframe < 0; });
  if (!input.relocalization) return;
  input.relocalization->first_keyframe -= first_keyframe_;
  for (Reassignment& moved : input.relocalization->reassignments)
    moved.first_keyframe -= first_keyframe_;
}

}  // namespace cairn
