#include "core/mapping/revisits/feature_places.h"

namespace cairn {
namespace {

/// Before anything else is known, that a view which fits in its geometry is the same place.
constexpr double kOddsOfSamePlace = 20;

bool is_same_pair(const Revisit& one, const Revisit& other) {
  return one.keyframe == other.keyframe && one.earlier == other.earlier;
}

}  // namespace

void FeaturePlaces::add(const ViewNews& news) {
  for (const ViewMatch& match : news.matches) {
    const int earlier = match.revisit.earlier;
    if (remembered_.contains(earlier) &&
        (earlier >= 0 || belief_.graph.earlier_poses.contains(earlier)))
      add_match(match);
  }
  if (news.is_remembered) remembered_.insert(belief_.graph.keyframe_count() - 1);
  for (const int keyframe : news.forgotten) remembered_.erase(keyframe);
}

void FeaturePlaces::add_match(const ViewMatch& match) {
  constexpr std::size_t kMaxMatches = 24;
  release_untied();
  const MatchTest test(belief_, match);
  const auto is_supported = [&](const Hypothesis& hypothesis) {
    const auto latest = std::ranges::max_element(
        hypothesis.matches, {}, [](const ViewMatch& one) { return one.revisit.keyframe; });
    return hypothesis.matches.size() < kMaxMatches &&
           test.relation_to(latest->revisit) == MatchTest::Relation::kSupports;
  };
  const auto found = std::find_if(hypotheses_.rbegin(), hypotheses_.rend(), is_supported);
  if (found == hypotheses_.rend()) {
    if (test.was_known() && !test.is_informative()) return;
    drop_weakest();
    hypotheses_.push_back({{match}});
    return;
  }
  found->matches.insert(std::ranges::upper_bound(found->matches, match.log_likelihood_ratio,
                                                 std::greater(), &ViewMatch::log_likelihood_ratio),
                        match);
  found->is_due = true;
}

void FeaturePlaces::drop_weakest() {
  constexpr int kMaxOpen = 200;
  if (std::ranges::count(hypotheses_, 0, &Hypothesis::order) < kMaxOpen) return;
  hypotheses_.erase(std::ranges::min_element(hypotheses_, {}, [](const Hypothesis& hypothesis) {
    return std::tuple(hypothesis.order, hypothesis.matches.size(),
                      hypothesis.matches[0].log_likelihood_ratio);
  }));
}

/// When objects contradict the map, the revisits of that stretch go with its links.
void FeaturePlaces::release_untied() {
  std::set<std::pair<int, int>> tied;
  for (const Revisit& revisit : belief_.graph.revisits)
    tied.emplace(revisit.keyframe, revisit.earlier);
  const auto is_in_graph = [&](const ViewMatch& match) {
    return tied.contains({match.revisit.keyframe, match.revisit.earlier});
  };
  for (Hypothesis& hypothesis : hypotheses_) {
    if (hypothesis.order > 0 && std::ranges::none_of(hypothesis.matches, is_in_graph))
      hypothesis = {std::move(hypothesis.matches), false};
  }
}

GraphChange FeaturePlaces::decide() {
  GraphChange change = GraphChange::kNone;
  for (Hypothesis& hypothesis : hypotheses_) {
    if (!std::exchange(hypothesis.is_due, false) || !may_use(hypothesis.matches[0].revisit))
      continue;
    change = std::max(change, decide_on(hypothesis));
    if (change == GraphChange::kMoved) break;
  }
  return change;
}

void FeaturePlaces::reconsider() {
  release_untied();
  for (Hypothesis& hypothesis : hypotheses_) hypothesis.is_due |= hypothesis.order == 0;
}

GraphChange FeaturePlaces::decide_on(Hypothesis& hypothesis) {
  // A second view must show at least this share of something new.
  constexpr double kBorneOutViews = 1.25;
  const ViewMatch& best = hypothesis.matches[0];
  const bool joins = joins_pieces(best.revisit);
  if (hypothesis.order > 0 || (!joins && MatchTest(belief_, best).was_known())) {
    if (hypothesis.order == 0) hypothesis.order = ++adopted_;
    add_revisits(hypothesis, false);
    return GraphChange::kMerged;
  }
  if (!rules_.may_jump || joint_evidence(belief_.graph, hypothesis.matches).views < kBorneOutViews)
    return GraphChange::kNone;
  const double is_false = false_probability(hypothesis);
  if (is_false <= (joins ? rules_.options.false_place_rate : rules_.options.false_loop_rate)) {
    // A loop that moves next to nothing can wait for the next adjustment that is due anyway.
    const bool is_jump = joins || !MatchTest(belief_, best).is_harmless();
    adopt(hypothesis, is_false, false);
    return is_jump ? GraphChange::kMoved : GraphChange::kMerged;
  }
  return is_false > kProvisional && take_back_for(hypothesis) ? GraphChange::kMoved
                                                              : GraphChange::kNone;
}

GraphChange FeaturePlaces::assume(bool joins) {
  Hypothesis* likeliest = nullptr;
  double least = kLikely;
  for (Hypothesis& hypothesis : hypotheses_) {
    const Revisit& revisit = hypothesis.matches[0].revisit;
    if (hypothesis.order > 0 || !rules_.may_jump || !may_use(revisit) ||
        joins_pieces(revisit) != joins)
      continue;
    const double is_false = false_probability(hypothesis);
    if (is_false >= least) continue;
    least = is_false;
    likeliest = &hypothesis;
  }
  if (likeliest == nullptr) return GraphChange::kNone;
  adopt(*likeliest, least, true);
  return GraphChange::kMoved;
}

/// Where objects have contradicted the map, only objects can tell whether the robot has slipped.
bool FeaturePlaces::may_use(const Revisit& revisit) const {
  const auto is_disputed = [&](int keyframe) {
    return keyframe >= 0 && belief_.placement.cause(belief_.placement.stretch_at(keyframe)) ==
                                UnconfirmedCause::kMapContradicts;
  };
  if (revisit.earlier < 0 && !belief_.graph.earlier_poses.contains(revisit.earlier)) return false;
  return !joins_pieces(revisit) || !(is_disputed(revisit.keyframe) || is_disputed(revisit.earlier));
}

bool FeaturePlaces::joins_pieces(const Revisit& revisit) const {
  return belief_.placement.piece_at(revisit.keyframe) !=
         belief_.placement.piece_at(revisit.earlier);
}

double FeaturePlaces::log_odds(const Hypothesis& hypothesis) const {
  return std::log(kOddsOfSamePlace) +
         MatchTest(belief_, hypothesis.matches[0]).log_ratio_of_pose() +
         joint_evidence(belief_.graph, hypothesis.matches).log_likelihood_ratio;
}

/// Its rivals are a look-alike, and the open places that it rules out.
double FeaturePlaces::false_probability(const Hypothesis& hypothesis) const {
  const double own = log_odds(hypothesis);
  double against = std::exp(-own);
  if (against >= 1) return 1 / (1 + 1 / against);
  const MatchTest test(belief_, hypothesis.matches[0]);
  for (const Hypothesis& other : hypotheses_) {
    const Revisit& revisit = other.matches[0].revisit;
    if (other.order == 0 && may_use(revisit) &&
        test.relation_to(revisit) == MatchTest::Relation::kContradicts)
      against += std::exp(log_odds(other) - own);
  }
  return 1 / (1 + 1 / against);
}

void FeaturePlaces::adopt(Hypothesis& hypothesis, double is_false, bool is_assumed) {
  using Kind = RecognizedPlace::Kind;
  const ViewMatch& best = hypothesis.matches[0];
  const Revisit& revisit = best.revisit;
  const bool joins = joins_pieces(revisit);
  const Pose before = belief_.graph.pose_of(revisit.keyframe);
  const Pose correction = correction_of(belief_.graph, revisit);
  hypothesis.order = ++adopted_;
  hypothesis.log_ratio_of_pose = MatchTest(belief_, best).log_ratio_of_pose();
  if (joins) {
    join(hypothesis);
  } else {
    if (!is_assumed) belief_.odometry.learn_noise(MatchTest(belief_, best).noise_weights());
    belief_.graph.odometry_noise_factor = belief_.odometry.noise_factor();
    move_to_close_loop(belief_, revisit, correction);
  }
  hypothesis.place = {
      .kind = joins ? Kind::kRelocalized : Kind::kLoop,
      .keyframe = revisit.keyframe,
      .map_from_body = belief_.graph.pose_of(revisit.earlier) * revisit.earlier_from_body,
      .correction_m = (correction * before.translation() - before.translation()).norm(),
      .false_probability = is_false,
      .is_confirmed = !is_assumed,
      .features = best.points};
  add_revisits(hypothesis, is_assumed);
  if (joins) reconsider();
}

/// The piece that moves is the one that has less claim to the map's frame.
void FeaturePlaces::join(Hypothesis& hypothesis) {
  const Revisit& revisit = hypothesis.matches[0].revisit;
  const Placement& placement = belief_.placement;
  FactorGraph& graph = belief_.graph;
  const int earlier = placement.piece_at(revisit.earlier);
  const int later = placement.piece_at(revisit.keyframe);
  // A frame that was only adopted gives way to the start's.
  const bool start_leads = !belief_.prior.has_map() && graph.earlier_poses.empty();
  const auto rank = [&](int piece) {
    return start_leads && piece == placement.piece_of(0) ? Placement::kConfirmedPiece - 1 : piece;
  };
  const bool moves_later = rank(earlier) < rank(later);
  const Pose correction =
      moves_later ? correction_of(graph, revisit) : correction_of(graph, revisit).inverse();
  if ((moves_later ? later : earlier) == placement.piece_of(0) && belief_.is_tied_to_map()) {
    graph.start_is_free = true;
    graph.start_prior.reset();
  }
  move_piece(belief_, moves_later ? later : earlier, correction);
  hypothesis.undo = {moves_later ? revisit.keyframe : revisit.earlier, correction.inverse()};
}

void FeaturePlaces::add_revisits(Hypothesis& hypothesis, bool is_assumed) {
  const int added_before = hypothesis.added_until;
  for (const ViewMatch& match : hypothesis.matches) {
    Revisit revisit = match.revisit;
    revisit.is_assumed = is_assumed;
    hypothesis.added_until = std::max(hypothesis.added_until, revisit.keyframe);
    const bool is_first = added_before < 0 && &match == hypothesis.matches.data();
    if (revisit.keyframe > added_before && may_use(revisit) &&
        (is_first || MatchTest(belief_, match).is_informative()))
      belief_.add_revisit(revisit);
  }
}

/// Tries the belief without each place and all that came after it.
bool FeaturePlaces::take_back_for(const Hypothesis& rival) {
  std::vector<Hypothesis*> adopted;
  for (Hypothesis& hypothesis : hypotheses_) {
    if (hypothesis.order > 0) adopted.push_back(&hypothesis);
  }
  std::ranges::sort(adopted, std::greater(), &Hypothesis::order);
  const std::vector<Revisit> all = belief_.graph.revisits;
  const double best_case =
      std::log(kMaxRatioOfPose) + joint_evidence(belief_.graph, rival.matches).log_likelihood_ratio;
  double evidence = 0;
  int first_keyframe = belief_.graph.keyframe_count();
  for (auto next = adopted.begin(); next != adopted.end() && evidence < best_case; ++next) {
    const Hypothesis& suspect = **next;
    for (const ViewMatch& match : suspect.matches) {
      belief_.remove_revisits(std::bind_front(is_same_pair, match.revisit));
      first_keyframe = std::min(first_keyframe, match.revisit.keyframe);
    }
    const double own = joint_evidence(belief_.graph, suspect.matches).log_likelihood_ratio;
    // What a loop does to earlier epochs cannot be undone.
    if (suspect.place && suspect.matches[0].revisit.earlier < 0 && !suspect.undo) break;
    evidence += std::max(own, 0.0);
    if (!suspect.place ||
        log_odds(rival) < std::log(kOddsOfSamePlace) + suspect.log_ratio_of_pose + evidence ||
        MatchTest(belief_, rival.matches[0]).relation_to(suspect.matches[0].revisit) !=
            MatchTest::Relation::kContradicts)
      continue;
    belief_.untie_since(first_keyframe);
    for (auto undone = adopted.begin(); undone <= next; ++undone) {
      const auto& undo = (*undone)->undo;
      const int piece = undo ? belief_.placement.piece_at(undo->first) : Placement::kConfirmedPiece;
      if (undo && piece != Placement::kConfirmedPiece) move_piece(belief_, piece, undo->second);
      taken_back_ += (*undone)->place ? 1 : 0;
    }
    reconsider();
    return true;
  }
  belief_.graph.revisits = all;
  belief_.placement.join_by(all);
  return false;
}

void FeaturePlaces::forget_all() {
  remembered_.clear();
  std::erase_if(hypotheses_, [](const Hypothesis& hypothesis) { return hypothesis.order == 0; });
}

std::set<int> FeaturePlaces::end_epoch() {
  hypotheses_.clear();
  std::erase_if(remembered_, [&](int keyframe) {
    return belief_.placement.piece_at(keyframe) != Placement::kConfirmedPiece ||
           (keyframe < 0 && !belief_.graph.earlier_poses.contains(keyframe));
  });
  std::set<int> renumbered;
  for (const int keyframe : remembered_)
    renumbered.insert(keyframe - (belief_.graph.keyframe_count() - 1));
  return std::exchange(remembered_, std::move(renumbered));
}

std::vector<RecognizedPlace> FeaturePlaces::all() const {
  std::vector<RecognizedPlace> places;
  for (const Hypothesis& hypothesis : hypotheses_) {
    if (hypothesis.place) places.push_back(*hypothesis.place);
  }
  return places;
}

}  // namespace cairn
