#include "nodes/optimization/association/recognized_places.h"

#include "nodes/model/places/hypotheses.h"
#include "nodes/optimization/relocalization.h"

namespace cairn {

GraphChange RecognizedPlaces::confirm(const PlaceQuestion& question, const Place& place) {
  const std::vector<Match> matches = likely_matches(question, place);
  if (matches.empty()) return GraphChange::kNone;
  FactorGraph& graph = belief_.graph;
  const int first = matches.back().keyframe;
  const int stretch = belief_.placement.stretch_at(first);
  const bool is_new = is_new_place(question, place, matches);
  if (is_new) {
    revocable_ = {stretch, std::nullopt, first, graph.keyframes[first].map_from_body};
    if (question.is_among_confirmed()) {
      revocable_->cause_before = belief_.placement.cause(stretch);
      belief_.odometry.bias_covariance = place.bias_covariance;
    } else if (const auto drift = belief_.drift_from(matches.back().landmark,
                                                     belief_.uncertainty.paths_from(first))) {
      belief_.odometry.learn_bias(*drift,
                                  belief_.uncertainty.from_body(first, matches.back().covariance));
    }
    move_to(question, place, matches);
    if (question.is_among_confirmed()) mark_confirmed(stretch);
  }
  belief_.odometry.learn_noise(place.noise_weights);
  graph.odometry_noise_factor = belief_.odometry.noise_factor();

  for (const Match& match : matches) {
    link(match.keyframe, match.landmark, match.covariance);
    std::set<ObjectId> tracks = merge(match);
    if (revocable_) revocable_->tracks.merge(tracks);
  }
  if (revocable_) {
    revocable_->evidence += place.evidence;
    revocable_->matches += static_cast<double>(matches.size());
  }
  return is_new ? GraphChange::kMoved : GraphChange::kMerged;
}

GraphChange RecognizedPlaces::assume(const PlaceQuestion& question, const Place& place) {
  const std::vector<Match> matches = likely_matches(question, place);
  if (matches.empty()) return GraphChange::kNone;
  move_to(question, place, matches);
  places_.back().is_confirmed = false;
  for (const Match& match : matches) merge(match);
  return GraphChange::kMoved;
}

/// The latest first. Their covariances are taken before anything moves.
std::vector<RecognizedPlaces::Match> RecognizedPlaces::likely_matches(const PlaceQuestion& question,
                                                                      const Place& place) const {
  constexpr double kLikely = 0.85;
  std::vector<Match> matches;
  std::set<ObjectId> taken;
  for (const Place::Match& match : place.matches) {
    const ObjectId object = question.seen()[match.seen];
    // On a small site, an object can be both a seen one and a landmark.
    if (match.probability < kLikely || taken.contains(object) || taken.contains(match.landmark))
      continue;
    taken.insert({object, match.landmark});
    const int keyframe = last_seen(belief_.graph.objects.at(object));
    matches.push_back({object, match.landmark, keyframe,
                       belief_.uncertainty.in_body(keyframe, match.covariance)});
  }
  return matches;
}

/// Otherwise the robot merely goes on among objects that it knows.
bool RecognizedPlaces::is_new_place(const PlaceQuestion& question, const Place& place,
                                    const std::vector<Match>& matches) const {
  constexpr double kGapInSights = 6;
  if (question.is_among_confirmed() || (place.is_jump && !place.was_known)) return true;
  const PoseUncertainty& uncertainty = belief_.uncertainty;
  const double gap_m =
      kGapInSights * belief_.sight_m(question.query().seen[0].landmark.label).value_or(0);
  const auto is_near = [&](int keyframe) {
    const double along_m = uncertainty.path_length_m(std::max(keyframe, 0));
    return along_m > uncertainty.path_length_m(matches.back().keyframe) - gap_m &&
           along_m < uncertainty.path_length_m(matches.front().keyframe) + gap_m;
  };
  return std::ranges::none_of(uncertainty.links(), [&](const PoseLink& link) {
    return is_near(link.keyframe) || is_near(link.other_keyframe.value_or(link.keyframe));
  });
}

void RecognizedPlaces::move_to(const PlaceQuestion& question, const Place& place,
                               const std::vector<Match>& matches) {
  using Kind = RecognizedPlace::Kind;
  Corrections corrections;
  for (const Place::Match& match : place.matches) {
    corrections[last_seen(belief_.graph.objects.at(question.seen()[match.seen]))] =
        match.correction;
  }
  const int keyframe = matches.front().keyframe;
  const int stretch = belief_.placement.stretch_at(keyframe);
  const Pose before = belief_.graph.keyframes[keyframe].map_from_body;
  const Pose after = corrections.at(keyframe) * before;
  const bool is_start =
      place.fits_belief && belief_.placement.cause(stretch) == UnconfirmedCause::kStartNotBorneOut;
  places_.push_back(
      {question.is_among_confirmed() ? (is_start ? Kind::kStart : Kind::kRelocalized) : Kind::kLoop,
       keyframe, after, (after.translation() - before.translation()).norm(),
       static_cast<int>(matches.size()), place.false_probability});
  if (question.is_among_confirmed()) {
    move_stretch(belief_, stretch, corrections, place.fits_belief);
  } else if (place.is_jump) {
    move_to_close_loop(belief_, matches.back().object, matches.back().landmark, corrections);
  }
}

std::set<ObjectId> RecognizedPlaces::merge(const Match& match) {
  // The older id stays, and the map's ids are the oldest.
  const auto [into, from] = std::minmax(match.object, match.landmark);
  std::set<ObjectId> tracks = belief_.tracks.merge(from, into);
  belief_.graph.objects.at(into).closes_loop = true;
  return tracks;
}

void RecognizedPlaces::link(int keyframe, ObjectId object, const PoseCovariance& covariance) {
  PoseLink link{.keyframe = keyframe, .object = object, .covariance = covariance};
  const auto& earlier = belief_.uncertainty.last_seen_before();
  if (const auto seen = belief_.graph.objects.find(object); seen != belief_.graph.objects.end()) {
    link.other_keyframe = last_seen(seen->second);
  } else if (earlier.contains(object)) {
    link.other_keyframe = earlier.at(object);
  }
  if (object < belief_.prior.first_own_id) {
    const FrameError error = belief_.prior.map.objects.at(object).error_of_surroundings();
    const Eigen::Matrix3d turn = belief_.graph.keyframes[keyframe].map_from_body.linear();
    PoseCovariance in_body = isotropic_covariance(0, error.sigma_rad);
    in_body.bottomRightCorner<3, 3>() = turn.transpose() * error.covariance * turn;
    link.map_error = in_body;
  }
  belief_.uncertainty.add_link(std::move(link));
}

void RecognizedPlaces::mark_confirmed(int stretch) {
  // From here on the map says where the robot is, and the start pose no longer does.
  belief_.uncertainty.remove_links([](const PoseLink& link) { return !link.object; });
  belief_.placement.set_cause(stretch, std::nullopt);
}

bool RecognizedPlaces::take_back_if_outweighed(double missed) {
  if (!revocable_ || revocable_->stretch != belief_.placement.latest() ||
      revocable_->evidence + log_persistence({.found = revocable_->matches, .missed = missed}) >=
          0) {
    return false;
  }
  const Revocable place = std::move(*revocable_);
  revocable_.reset();
  FactorGraph& graph = belief_.graph;
  for (const ObjectId track : place.tracks) belief_.tracks.split(track);
  refuted_.insert(place.tracks.begin(), place.tracks.end());
  belief_.uncertainty.remove_links(
      [&](const PoseLink& link) { return link.keyframe >= place.first_keyframe; });
  belief_.forget_fits();
  if (place.cause_before) {
    const Pose undo =
        place.pose_before * graph.keyframes[place.first_keyframe].map_from_body.inverse();
    move_stretch(belief_, place.stretch, {{0, undo}}, false);
    if (place.stretch == 0 || belief_.placement.cause(0) == UnconfirmedCause::kStartUnknown)
      graph.start_is_free = false;
    const bool was_start = place.cause_before == UnconfirmedCause::kStartNotBorneOut;
    belief_.placement.set_cause(
        place.stretch, was_start ? UnconfirmedCause::kStartContradicted : place.cause_before);
  }
  places_.pop_back();
  ++taken_back_;
  return true;
}

void RecognizedPlaces::trust_match(int keyframe, ObjectId mapped) {
  constexpr double kHeadingSigmaRad = 0.02;
  const double sigma_m = std::sqrt(belief_.landmark(mapped).covariance.trace());
  link(keyframe, mapped, isotropic_covariance(sigma_m, kHeadingSigmaRad));
  const int stretch = belief_.placement.stretch_at(keyframe);
  if (belief_.placement.cause(stretch) != UnconfirmedCause::kStartUnknown) mark_confirmed(stretch);
}

void RecognizedPlaces::trust(const Relocalization& relocalization) {
  apply(relocalization, belief_.prior, belief_.graph);
  belief_.forget_fits();
  mark_confirmed(belief_.placement.latest());
}

void RecognizedPlaces::end_epoch() {
  places_.clear();
  revocable_.reset();
  refuted_.clear();
}

}  // namespace cairn
