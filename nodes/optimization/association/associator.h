#pragma once

#include "nodes/optimization/association/recognized_places.h"

namespace cairn {

struct AssociationOptions {
  /// The probability of being wrong at which a start, or a place after a loss, is confirmed.
  double false_place_rate = 1e-5;
  /// The same for a loop. A false one moves the path no further than its drift could have.
  double false_loop_rate = 1e-3;
};

/// Decides which objects are one, and so where the robot is. A place goes through these steps:
///
/// 1. It leads the search, and is provisional. Nothing in the graph depends on it yet.
/// 2. Objects that it was not found by bear it out. It is confirmed, and its objects are merged.
/// 3. If the landmarks that follow are missed, it is taken back.
class Associator {
 public:
  Associator(const AssociationOptions& options, DeploymentBelief& belief)
      : options_(options), belief_(belief), places_(belief) {}

  void forbid_jumps() { may_jump_ = false; }

  /// Associates the objects that are new, or have just left the view.
  GraphChange associate_latest();
  /// Associates what was seen in `keyframes` again, with all that is known by now. Call it until
  /// it changes nothing, and adjust the graph after each `kMoved`.
  GraphChange associate_again(const Stretch& keyframes);

  // For the end, when no more evidence will come. Both give the best guess at the path without
  // confirming it. After the second, the graph is no longer fit to make a map from.
  GraphChange assume_likely_loop();
  GraphChange assume_likely_places();

  [[nodiscard]] RecognizedPlaces& places() { return places_; }
  [[nodiscard]] const RecognizedPlaces& places() const { return places_; }
  void end_epoch();

 private:
  using Among = PlaceQuestion::Among;
  using Decide = std::function<GraphChange(const PlaceQuestion&, const Place&)>;

  /// The searches for the place since the robot last knew it. Where a site repeats itself, the
  /// costly check against all rivals fails again and again, so it is made ever more rarely.
  struct Hunt {
    int searches = 0;
    int checks = 0;
    int next_check = 0;

    [[nodiscard]] bool may_check() const { return searches >= next_check; }
    /// Each window's worth of searches is another chance to be wrong.
    [[nodiscard]] double chances() const { return std::max(1.0, searches / 48.0); }
    void count(bool was_checked) {
      ++searches;
      if (was_checked) next_check = searches + (1 << std::min(++checks, 8)) / 8;
    }
  };

  std::optional<std::vector<ObjectId>> take_news();
  void adopt_frame_if_empty();
  GraphChange find_latest(Among among);
  bool is_borne_out(const PlaceQuestion& question, const Place& place);
  [[nodiscard]] bool is_allowed(const Place& place) const;
  [[nodiscard]] bool is_sure_enough(const PlaceQuestion& question, const Place& place) const;
  GraphChange heed_contradiction(const PlaceQuestion& question, const PlaceSearchResult& result);
  GraphChange search_in_hindsight(const Stretch& keyframes, Among among, double worth_checking,
                                  const Decide& decide);
  [[nodiscard]] std::vector<ObjectId> objects_to_find(const Stretch& keyframes, Among among) const;

  AssociationOptions options_;
  DeploymentBelief& belief_;
  RecognizedPlaces places_;
  bool may_jump_ = true;
  std::set<ObjectId> in_view_;
  ObjectId unheard_id_ = 0;  ///< Objects from this id on are news.
  Hunt hunt_;
  /// The landmarks of the provisional place, by its objects.
  std::map<Among, std::map<ObjectId, ObjectId>> provisional_;
};

}  // namespace cairn
