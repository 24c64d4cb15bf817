#pragma once

#include "core/mapping/association/decision_rules.h"
#include "core/mapping/association/recognized_places.h"
#include "core/mapping/revisits/revisit_evidence.h"

namespace cairn {

/// What the search for earlier views has found at one keyframe.
struct ViewNews {
  std::vector<ViewMatch> matches{};
  bool is_remembered = false;  ///< Later matches may name this keyframe.
  std::vector<int> forgotten{};
};

/// Decides which views that look alike show the same place. Matches that agree form a place, which
/// goes through the same steps as one of objects:
///
/// 1. It is provisional, and nothing in the graph depends on it.
/// 2. Another view bears it out, and it beats its rivals. Its matches become revisits.
/// 3. If a place that it rules out comes to outweigh it, it is taken back.
///
/// After each `kMoved`, adjust the graph and call `decide` again.
class FeaturePlaces {
 public:
  FeaturePlaces(DeploymentBelief& belief, const DecisionRules& rules)
      : belief_(belief), rules_(rules) {}

  /// For the latest keyframe.
  void add(const ViewNews& news);
  /// Looks at the places that have gained a match since the last call.
  GraphChange decide();
  /// Has `decide` look at all, for when the poses have moved or the run ends.
  void reconsider();

  // For the end of a run. They give the best guess at the path without confirming it.
  GraphChange assume_likely_loop() { return assume(false); }
  GraphChange assume_likely_join() { return assume(true); }

  /// For when the robot has been told that it is somewhere else than it thought.
  void forget_all();
  /// Returns the keyframes that the next epoch may revisit, as this one numbers them.
  std::set<int> end_epoch();

  /// Those of the current epoch.
  [[nodiscard]] std::vector<RecognizedPlace> all() const;
  [[nodiscard]] int taken_back() const { return taken_back_; }

 private:
  struct Hypothesis {
    std::vector<ViewMatch> matches;  ///< The best first.
    bool is_due = true;
    // Once it is in the graph:
    int order = 0;                               ///< Counted from 1.
    int added_until = -1;                        ///< The latest keyframe of its matches then.
    double log_ratio_of_pose = 0;                ///< As it was before.
    std::optional<RecognizedPlace> place{};      ///< None if the robot was known to be there.
    std::optional<std::pair<int, Pose>> undo{};  ///< A keyframe of the piece that moved.
  };

  void add_match(const ViewMatch& match);
  void drop_weakest();
  void release_untied();
  [[nodiscard]] bool may_use(const Revisit& revisit) const;
  [[nodiscard]] bool joins_pieces(const Revisit& revisit) const;
  [[nodiscard]] double log_odds(const Hypothesis& hypothesis) const;
  [[nodiscard]] double false_probability(const Hypothesis& hypothesis) const;
  GraphChange decide_on(Hypothesis& hypothesis);
  GraphChange assume(bool joins);
  void adopt(Hypothesis& hypothesis, double is_false, bool is_assumed);
  void join(Hypothesis& hypothesis);
  void add_revisits(Hypothesis& hypothesis, bool is_assumed);
  bool take_back_for(const Hypothesis& rival);

  DeploymentBelief& belief_;
  const DecisionRules& rules_;
  std::vector<Hypothesis> hypotheses_;
  std::set<int> remembered_;
  int adopted_ = 0;
  int taken_back_ = 0;
};

}  // namespace cairn
