#pragma once

#include "core/mapping/association/decision_rules.h"
#include "core/mapping/association/recognized_places.h"

namespace cairn {

/// Decides, as the robot goes, which objects are one and so where the robot is. A place goes
/// through these steps:
///
/// 1. It leads the search, and is provisional. Nothing in the graph depends on it yet.
/// 2. Objects that it was not found by bear it out. It is confirmed, and its objects are merged.
/// 3. If the landmarks that follow are missed, what follows is unconfirmed. If they outweigh the
///    place, it is taken back.
class Associator {
 public:
  Associator(DeploymentBelief& belief, RecognizedPlaces& places, DecisionRules& rules)
      : belief_(belief), places_(places), rules_(rules) {}

  /// Associates the objects that are new, or have just left the view.
  GraphChange associate_latest();

  /// Whether the latest objects speak against a confirmed stretch, though not yet enough.
  [[nodiscard]] bool is_contradiction_pending() const { return is_contradiction_pending_; }

  void end_epoch();
  /// For when the robot has been told where it is.
  void forget_doubts();

 private:
  using Among = PlaceQuestion::Among;

  std::optional<std::vector<ObjectId>> take_news();
  void adopt_frame_if_empty();
  GraphChange find_latest(Among among);
  bool is_borne_out(const PlaceQuestion& question, const Place& place);
  GraphChange confirm(const PlaceQuestion& question, const Place& place);
  GraphChange heed_contradiction(const PlaceQuestion& question, const PlaceSearchResult& result);
  bool has_slipped(const PlaceQuestion& question, const PlaceSearchResult& result);
  [[nodiscard]] int first_disputed() const;
  [[nodiscard]] bool may_set_apart() const;
  void set_apart_since_last_link();
  [[nodiscard]] int last_settled_keyframe() const;

  DeploymentBelief& belief_;
  RecognizedPlaces& places_;
  DecisionRules& rules_;
  std::set<ObjectId> in_view_;
  ObjectId unheard_id_ = 0;  ///< Objects from this id on are news.
  int searches_to_skip_ = 0;
  /// The landmarks of the provisional place, by its objects.
  std::map<Among, std::map<ObjectId, ObjectId>> provisional_;

  // A cumulative sum, so that chance matches do not hide a slip: the evidence against the belief in
  // nats, and the keyframe since which it has been gathering.
  double evidence_against_ = 0;
  int undisputed_until_ = 0;
  bool is_contradiction_pending_ = false;
};

}  // namespace cairn
