#include "core/mapping/association/associator.h"

#include "core/mapping/association/duplicates.h"
#include "core/mapping/places/hypotheses.h"

namespace cairn {
namespace {

/// The front end may admit an object this long after its last box.
constexpr int kAdmissionLagKeyframes = 7;
/// A belief is contradicted if it makes what was seen this much less likely than elsewhere does.
/// Three missed landmarks with nothing found are enough.
constexpr double kContradicted = 0.1;

}  // namespace

GraphChange Associator::associate_latest() {
  const std::optional<std::vector<ObjectId>> out_of_view = take_news();
  if (!out_of_view) return GraphChange::kNone;
  adopt_frame_if_empty();
  GraphChange change = GraphChange::kNone;
  if (!belief_.placement.is_confirmed(belief_.placement.latest()))
    change = find_latest(Among::kConfirmed);
  if (change == GraphChange::kNone) change = find_latest(Among::kSameFrame);
  if (change == GraphChange::kMoved) return change;
  return merge_duplicates(belief_, *out_of_view) > 0 ? GraphChange::kMerged : change;
}

/// Nothing unless an object that is not tied to an older one has come or has left the view. Then,
/// those that have left it.
std::optional<std::vector<ObjectId>> Associator::take_news() {
  const std::map<ObjectId, Object>& objects = belief_.graph.objects;
  const int since = last_settled_keyframe();
  const auto is_untied = [&](ObjectId id) {
    return objects.contains(id) && !is_tied(objects.at(id));
  };
  std::erase_if(in_view_, std::not_fn(is_untied));
  std::vector<ObjectId> out_of_view;
  std::ranges::copy_if(in_view_, std::back_inserter(out_of_view),
                       [&](ObjectId id) { return last_seen(objects.at(id)) < since; });
  const std::size_t known = in_view_.size();
  for (auto fresh = objects.lower_bound(unheard_id_); fresh != objects.end(); ++fresh) {
    if (is_untied(fresh->first)) in_view_.insert(fresh->first);
    unheard_id_ = fresh->first + 1;
  }
  if (out_of_view.empty() && in_view_.size() == known) return std::nullopt;

  belief_.measure_sight();
  for (const ObjectId id : in_view_) {
    belief_.refit_if_due(id);
    rejoin_broken_track(belief_, id);
  }
  for (const ObjectId id : out_of_view) in_view_.erase(id);
  return out_of_view;
}

/// If tracking was lost before anything was mapped, and no start was given, there is no frame to
/// lose. The stretch that sees the first object defines it.
void Associator::adopt_frame_if_empty() {
  const auto is_confirmed = [&](const auto& entry) {
    return !belief_.unconfirmed_stretch_of(entry.first);
  };
  Placement& placement = belief_.placement;
  if (belief_.prior.has_map() || belief_.prior.start_given ||
      placement.is_confirmed(placement.latest()) ||
      std::ranges::any_of(belief_.graph.objects, is_confirmed))
    return;
  belief_.remove_revisits([](const Revisit& revisit) { return revisit.earlier < 0; });
  belief_.graph.earlier_poses.clear();
  for (int stretch = 0; stretch < placement.latest(); ++stretch)
    placement.set_cause(stretch, UnconfirmedCause::kTrackingLost);
  placement.set_cause(placement.latest(), std::nullopt);
  ++belief_.frames_adopted;
}

GraphChange Associator::find_latest(Among among) {
  const int count = belief_.graph.keyframe_count();
  Stretch keyframes = belief_.placement.keyframes_of(belief_.placement.latest(), count);
  if (among == Among::kSameFrame) {
    keyframes.first =
        std::max(keyframes.first, belief_.uncertainty.latest_link() - kAdmissionLagKeyframes);
  }
  std::vector<ObjectId> seen = objects_to_find(belief_, keyframes, among);
  if (seen.empty()) return GraphChange::kNone;
  if (among == Among::kSameFrame && searches_to_skip_ > 0) {
    --searches_to_skip_;
    return GraphChange::kNone;
  }
  seen.resize(std::min<std::size_t>(seen.size(), kWindowObjects));

  const PlaceQuestion question(belief_, std::move(seen), among, last_settled_keyframe());
  const bool may_check = among == Among::kSameFrame || rules_.hunt.may_check();
  const PlaceSearchResult result = search_place(question.query(), question.reference(),
                                                may_check ? rules_.worth_checking(question) : 0);
  if (among == Among::kConfirmed) rules_.hunt.count(result.is_checked);
  const std::optional<Place>& place = result.place;
  // A pattern is costly to search, and one more object will not settle it.
  if (place && place->is_ambiguous)
    searches_to_skip_ = static_cast<int>(question.seen().size()) / 3;
  if (has_slipped(question, result)) {
    set_apart_since_last_link();
    return find_latest(Among::kConfirmed);
  }
  if (place && place->false_probability < kProvisional && is_borne_out(question, *place) &&
      result.is_checked && rules_.is_sure_enough(question, *place)) {
    if (const GraphChange change = confirm(question, *place); change != GraphChange::kNone)
      return change;
  }
  return heed_contradiction(question, result);
}

/// Whether the place led an earlier search, and has since gained an object. If it did not lead one,
/// it is the provisional place from now on.
bool Associator::is_borne_out(const PlaceQuestion& question, const Place& place) {
  if (!DecisionRules::has_high_stakes(question, place)) return true;
  std::map<ObjectId, ObjectId> pairs;
  for (const Place::Match& match : place.matches)
    pairs[question.seen()[match.seen]] = match.landmark;
  auto& before = provisional_[question.among()];
  const auto kept = std::ranges::count_if(before, [&](const auto& pair) {
    return pairs.contains(pair.first) && pairs.at(pair.first) == pair.second;
  });
  if (2 * kept <= std::ssize(before)) before = pairs;
  return std::ranges::any_of(pairs, [&](const auto& pair) { return !before.contains(pair.first); });
}

GraphChange Associator::confirm(const PlaceQuestion& question, const Place& place) {
  const GraphChange change = places_.confirm(question, place);
  if (change == GraphChange::kNone) return change;
  provisional_.erase(question.among());
  if (question.is_among_confirmed()) rules_.hunt = {};
  evidence_against_ = change == GraphChange::kMoved
                          ? 0
                          : std::max(evidence_against_ - place.log_likelihood_ratio, 0.0);
  if (evidence_against_ == 0) undisputed_until_ = belief_.uncertainty.latest_link();
  is_contradiction_pending_ = evidence_against_ > 0;
  return change;
}

GraphChange Associator::heed_contradiction(const PlaceQuestion& question,
                                           const PlaceSearchResult& result) {
  // If landmarks were missed and nothing was seen in their stead, the detector may have stopped.
  const double missed = std::min(result.missed, static_cast<double>(question.seen().size()));
  const double likelihood =
      std::max(result.belief_likelihood_ratio, std::exp(log_persistence({.missed = missed})));
  Placement& placement = belief_.placement;
  const int stretch = placement.latest();
  const bool is_confirmed = placement.is_confirmed(stretch);
  const double against = (is_confirmed ? evidence_against_ : 0) - std::log(likelihood);
  is_contradiction_pending_ = is_confirmed && missed > 0 && against > 0;
  if (missed == 0 || against < -std::log(kContradicted)) return GraphChange::kNone;

  if (places_.take_back_if_outweighed(missed)) {
    evidence_against_ = 0;
    is_contradiction_pending_ = false;
    return GraphChange::kMoved;
  }
  if (question.is_among_confirmed() &&
      placement.cause(stretch) == UnconfirmedCause::kStartNotBorneOut) {
    placement.set_cause(stretch, UnconfirmedCause::kStartContradicted);
  }
  if (is_confirmed) set_apart_since_last_link();
  return GraphChange::kNone;
}

/// After a slip the robot may believe itself on new ground, where there is nothing to miss. It
/// shows in that the objects fit the map far better with a slip than without.
bool Associator::has_slipped(const PlaceQuestion& question, const PlaceSearchResult& result) {
  constexpr double kChanceOfSlip = 0.03;
  constexpr double kDoingWell = 1e3;
  const auto count = std::ssize(question.seen());
  // A slip further back than a window has had all its chances to show.
  if (question.cause() || !may_set_apart() || count < 3 || count >= kWindowObjects ||
      result.belief_likelihood_ratio > kDoingWell) {
    return false;
  }
  const PoseUncertainty& uncertainty = belief_.uncertainty;
  const PlaceQuestion with_slip(
      belief_, question.seen(), Among::kSameFrame, last_settled_keyframe(),
      {.other = uncertainty.from_body(
           first_disputed(),
           guess_covariance(Pose::Identity(), belief_.graph.noise.loss_sigma_m))});
  const std::optional<Place> place =
      search_place(with_slip.query(), with_slip.reference(), 0).place;
  return place && place->is_jump && !place->is_ambiguous &&
         kContradicted * kChanceOfSlip * std::exp(place->log_likelihood_ratio) >
             result.belief_likelihood_ratio;
}

/// The map bore the robot out up to some link, and says nothing for what came after.
int Associator::first_disputed() const {
  return 1 +
         std::max(evidence_against_ > 0 ? undisputed_until_ : belief_.uncertainty.latest_link(), 0);
}

bool Associator::may_set_apart() const {
  const int first = first_disputed();
  return belief_.is_tied_to_map() && first < belief_.graph.keyframe_count() &&
         belief_.placement.stretch_at(first - 1) == belief_.placement.latest();
}

void Associator::set_apart_since_last_link() {
  if (!may_set_apart()) return;
  const int first = first_disputed();
  belief_.untie_since(first);
  belief_.placement.begin_stretch(first, UnconfirmedCause::kMapContradicts);
  evidence_against_ = 0;
  is_contradiction_pending_ = false;
}

int Associator::last_settled_keyframe() const {
  return belief_.graph.keyframe_count() - 1 - kAdmissionLagKeyframes;
}

void Associator::end_epoch() {
  in_view_.clear();
  provisional_.clear();
  undisputed_until_ = 0;
  unheard_id_ = 0;
}

void Associator::forget_doubts() {
  provisional_.clear();
  evidence_against_ = 0;
  is_contradiction_pending_ = false;
  rules_.hunt = {};
}

}  // namespace cairn
