#include "nodes/optimization/association/associator.h"

#include <ranges>

#include "nodes/model/places/hypotheses.h"
#include "nodes/optimization/association/duplicates.h"

namespace cairn {
namespace {

/// The objects that are searched for at once.
constexpr int kWindowObjects = 24;
/// The front end may admit an object this long after its last box.
constexpr int kAdmissionLagKeyframes = 7;
/// A place is provisional once the probability that it is false has fallen below this.
constexpr double kProvisional = 0.1;
/// That probability for what is assumed at the end, and for a place that moves nothing.
constexpr double kLikely = 0.01;

/// A start is contradicted if it makes what was seen this much less likely than anywhere else does.
constexpr double kStartContradicted = 0.05;

/// A quick search may overlook some of a place's pairs, so it is checked this much before it is
/// due.
constexpr double kQuickSearchSlack = 10;

/// Whether a wrong decision would put the robot somewhere else, and not just mismatch an object.
bool has_high_stakes(const PlaceQuestion& question, const Place& place) {
  return question.is_among_confirmed() || (place.is_jump && !place.was_known);
}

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
  const int since = belief_.graph.keyframe_count() - 1 - kAdmissionLagKeyframes;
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
  const auto is_confirmed = [&](ObjectId id) { return !belief_.unconfirmed_stretch_of(id); };
  if (!belief_.prior.has_map() && !belief_.prior.start_given &&
      std::ranges::none_of(std::views::keys(belief_.graph.objects), is_confirmed)) {
    belief_.placement.set_cause(belief_.placement.latest(), std::nullopt);
  }
}

GraphChange Associator::find_latest(Among among) {
  const int count = belief_.graph.keyframe_count();
  Stretch keyframes = belief_.placement.keyframes_of(belief_.placement.latest(), count);
  double worth_checking = hunt_.may_check() ? kQuickSearchSlack * options_.false_place_rate : 0;
  if (among == Among::kSameFrame) {
    keyframes.first =
        std::max(keyframes.first, belief_.uncertainty.latest_link() - kAdmissionLagKeyframes);
    worth_checking = kProvisional;
  }
  std::vector<ObjectId> seen = objects_to_find(keyframes, among);
  if (seen.empty()) return GraphChange::kNone;
  seen.resize(std::min<std::size_t>(seen.size(), kWindowObjects));

  const PlaceQuestion question(belief_, std::move(seen), among, count - 1 - kAdmissionLagKeyframes);
  const PlaceSearchResult result =
      search_place(question.query(), question.reference(), worth_checking);
  if (among == Among::kConfirmed) hunt_.count(result.is_checked);
  const std::optional<Place>& place = result.place;
  if (!place || place->false_probability >= kProvisional || !is_borne_out(question, *place) ||
      !result.is_checked || !is_sure_enough(question, *place)) {
    return heed_contradiction(question, result);
  }
  provisional_.erase(among);
  if (among == Among::kConfirmed) hunt_ = {};
  return places_.confirm(question, *place);
}

/// Whether the place led an earlier search, and has since gained an object. If it did not lead one,
/// it is the provisional place from now on.
bool Associator::is_borne_out(const PlaceQuestion& question, const Place& place) {
  if (!has_high_stakes(question, place)) return true;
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

bool Associator::is_allowed(const Place& place) const {
  return may_jump_ || (place.fits_belief && !place.is_jump);
}

bool Associator::is_sure_enough(const PlaceQuestion& question, const Place& place) const {
  if (question.is_among_confirmed()) {
    return hunt_.chances() * place.false_probability <= options_.false_place_rate &&
           is_allowed(place);
  }
  if (has_high_stakes(question, place))
    return may_jump_ && place.false_probability <= options_.false_loop_rate;
  return place.was_known || place.false_probability <= kLikely;
}

GraphChange Associator::heed_contradiction(const PlaceQuestion& question,
                                           const PlaceSearchResult& result) {
  // If landmarks were missed and nothing was seen in their stead, the detector may have stopped.
  const double missed = std::min(result.missed, static_cast<double>(question.seen().size()));
  const double likelihood =
      std::max(result.belief_likelihood_ratio, std::exp(log_persistence({.missed = missed})));
  Placement& placement = belief_.placement;
  const int stretch = placement.latest();
  if (question.is_among_confirmed()) {
    if (likelihood < kStartContradicted &&
        placement.cause(stretch) == UnconfirmedCause::kStartNotBorneOut) {
      placement.set_cause(stretch, UnconfirmedCause::kStartContradicted);
    }
    return GraphChange::kNone;
  }
  if (likelihood > kLikely) return GraphChange::kNone;
  if (places_.take_back_if_outweighed(missed)) return GraphChange::kMoved;
  // The map bore the robot out up to its latest link, and says nothing for what came after.
  const int first = std::max(belief_.uncertainty.latest_link(), 0) + 1;
  if (belief_.is_tied_to_map() && placement.is_confirmed(stretch) &&
      placement.stretch_at(first - 1) == stretch && first < belief_.graph.keyframe_count()) {
    placement.begin_stretch(first, UnconfirmedCause::kMapContradicts);
  }
  return GraphChange::kNone;
}

GraphChange Associator::associate_again(const Stretch& keyframes) {
  const auto confirm_if_sure = [&](const PlaceQuestion& question, const Place& place) {
    // No later object can bear it out, so it must be provisional without its strongest one.
    const bool rests_on_one =
        place.false_probability * std::exp(place.strongest_match) > kProvisional;
    if (!is_sure_enough(question, place) || (rests_on_one && has_high_stakes(question, place))) {
      return GraphChange::kNone;
    }
    return places_.confirm(question, place);
  };
  GraphChange change = search_in_hindsight(
      keyframes, Among::kConfirmed, kQuickSearchSlack * options_.false_place_rate, confirm_if_sure);
  if (change == GraphChange::kNone)
    change = search_in_hindsight(keyframes, Among::kSameFrame, 1, confirm_if_sure);
  if (change == GraphChange::kMoved) return change;
  std::vector<ObjectId> ids;
  for (const auto& [id, object] : belief_.graph.objects) {
    if (keyframes.contains(last_seen(object))) ids.push_back(id);
  }
  return merge_duplicates(belief_, ids) > 0 ? GraphChange::kMerged : change;
}

GraphChange Associator::assume_likely_loop() {
  return search_in_hindsight(
      {0, belief_.graph.keyframe_count()}, Among::kSameFrame, 1,
      [&](const PlaceQuestion& question, const Place& place) {
        const bool is_likely =
            may_jump_ && has_high_stakes(question, place) && place.false_probability <= kLikely;
        return is_likely ? places_.assume(question, place) : GraphChange::kNone;
      });
}

GraphChange Associator::assume_likely_places() {
  GraphChange change = GraphChange::kNone;
  for (int stretch = 0; stretch < belief_.placement.count(); ++stretch) {
    const bool has_start = belief_.placement.cause(stretch) != UnconfirmedCause::kStartUnknown;
    const auto assume_if_likely = [&](const PlaceQuestion& question, const Place& place) {
      // It takes more to overrule a start pose or the odometry than to fill the gap where there is
      // none.
      const double limit = has_start && !place.fits_belief ? kLikely : kProvisional;
      const bool is_likely =
          hunt_.chances() * place.false_probability <= limit && is_allowed(place);
      return is_likely ? places_.assume(question, place) : GraphChange::kNone;
    };
    const Stretch keyframes =
        belief_.placement.keyframes_of(stretch, belief_.graph.keyframe_count());
    change =
        std::max(change, search_in_hindsight(keyframes, Among::kConfirmed,
                                             3 * kProvisional / hunt_.chances(), assume_if_likely));
  }
  return change;
}

/// Searches overlapping windows of each stretch, until a decision moves the poses.
GraphChange Associator::search_in_hindsight(const Stretch& keyframes, Among among,
                                            double worth_checking, const Decide& decide) {
  // A quick search begins at a window's first two objects, and a thorough one at all. Where the
  // robot may be anywhere, only the quick one is cheap enough for every window.
  const bool is_quick = among == Among::kConfirmed;
  const std::size_t step = is_quick ? 2 : kWindowObjects / 2;
  belief_.measure_sight();
  const std::map<ObjectId, Object>& objects = belief_.graph.objects;
  GraphChange change = GraphChange::kNone;
  for (int stretch = 0; stretch < belief_.placement.count(); ++stretch) {
    if (among == Among::kConfirmed && belief_.placement.is_confirmed(stretch)) continue;
    const Stretch whole = belief_.placement.keyframes_of(stretch, belief_.graph.keyframe_count());
    const Stretch part{std::max(whole.first, keyframes.first), std::min(whole.end, keyframes.end)};
    const std::vector<ObjectId> all = objects_to_find(part, among);
    Hunt hunt;
    for (std::size_t first = 0; first == 0 || first + step < all.size(); first += step) {
      std::vector<ObjectId> seen;
      std::ranges::copy_if(all | std::views::drop(first) | std::views::take(kWindowObjects),
                           std::back_inserter(seen), [&](ObjectId id) {
                             return objects.contains(id) && !places_.was_refuted(id) &&
                                    (among == Among::kConfirmed || !is_tied(objects.at(id)));
                           });
      if (seen.empty()) continue;
      const int last = first == 0 ? part.end - 1 : last_seen(objects.at(seen[0]));
      const PlaceQuestion question(belief_, std::move(seen), among, last);
      const PlaceSearchResult result =
          is_quick ? search_place(question.query(), question.reference(),
                                  hunt.may_check() ? worth_checking : 0)
                   : search_place_thoroughly(question.query(), question.reference());
      hunt.count(result.is_checked);
      if (result.place && result.is_checked)
        change = std::max(change, decide(question, *result.place));
      if (change == GraphChange::kMoved) return change;
    }
  }
  return change;
}

/// The latest first. Within its own frame, an object that was found once need not be found again.
std::vector<ObjectId> Associator::objects_to_find(const Stretch& keyframes, Among among) const {
  const Placement& placement = belief_.placement;
  const int stretch = placement.stretch_at(keyframes.first);
  std::vector<ObjectId> ids;
  for (const auto& [id, object] : belief_.graph.objects) {
    if (!(among == Among::kConfirmed ? object.long_term.has_value() : is_tied(object)) &&
        keyframes.contains(last_seen(object)) &&
        placement.stretch_at(first_seen(object)) == stretch) {
      ids.push_back(id);
    }
  }
  std::ranges::sort(ids, std::greater(), [&](ObjectId id) {
    return std::pair(last_seen(belief_.graph.objects.at(id)), id);
  });
  return ids;
}

void Associator::end_epoch() {
  in_view_.clear();
  provisional_.clear();
  places_.end_epoch();
}

}  // namespace cairn
