#include "core/mapping/places/place_search.h"

#include <Eigen/Eigenvalues>
#include <numeric>

#include "core/mapping/places/correction_filter.h"
#include "core/mapping/places/hypotheses.h"
#include "core/mapping/places/pattern.h"

namespace cairn {
namespace {

struct WeighedHypothesis : Hypothesis {
  double log_weight = 0;  ///< With its tally.
  Tally tally{};
};

double count_missed(const PlaceQuery& query, const Hypothesis& hypothesis) {
  double missed = 0;
  for (const Landmark* landmark : query.expected(hypothesis.correction)) {
    if (std::ranges::count(hypothesis.pairs, landmark, &Hypothesis::Pair::landmark) == 0) {
      missed += landmark->existence;
    }
  }
  return missed;
}

/// Of the objects from its first pair to its last, and without the misses.
Tally tally_of(const PlaceQuery& query, const Hypothesis& hypothesis) {
  const int first = hypothesis.pairs.front().seen;
  const int last = hypothesis.pairs.back().seen;
  Tally tally{.found = static_cast<double>(hypothesis.pairs.size())};
  // Next to an aisle that is known, only the objects on that side can be found again.
  constexpr double kMostOnOtherSide = 2;
  const auto is_on_side_of_pairs = [&](const SeenObject& object) {
    return std::ranges::any_of(hypothesis.pairs, [&](const Hypothesis::Pair& pair) {
      return query.seen[pair.seen].is_on_left == object.is_on_left;
    });
  };
  double on_other_side = 0;
  auto pair = hypothesis.pairs.begin();
  for (int seen = first; seen <= last; ++seen) {
    const SeenObject& object = query.seen[seen];
    // An object with few boxes may well have been overlooked before.
    const bool is_found = pair->seen == seen;
    const double weight = is_found ? 1 : object.landmark.existence;
    if (!is_found && !is_on_side_of_pairs(object)) {
      on_other_side += weight;
      if (on_other_side > kMostOnOtherSide) continue;
    }
    tally.vacancy += weight * object.clutter.vacancy;
    if (is_found) {
      ++pair;
    } else {
      tally.unexpected += weight;
    }
  }
  return tally;
}

/// The likeliest first. Misses only lower a weight, so those that are far behind without any keep
/// that weight. They stay, since many of them together can be a rival. Gives none if
/// thousands contend, as among the junk of wrong boxes: to weigh them all would take minutes.
std::vector<WeighedHypothesis> weigh_misses(const PlaceQuery& query,
                                            std::vector<Hypothesis> hypotheses) {
  constexpr double kOutOfReachNats = 16;
  constexpr double kLostInUnmappedNats = -10;
  constexpr int kMostContenders = 5000;
  std::vector<WeighedHypothesis> weighed;
  for (Hypothesis& hypothesis : hypotheses) {
    const Tally tally = tally_of(query, hypothesis);
    const double at_most = hypothesis.evidence + log_persistence(tally);
    if (at_most > kLostInUnmappedNats) weighed.push_back({std::move(hypothesis), at_most, tally});
  }
  std::ranges::stable_sort(weighed, std::greater(), &WeighedHypothesis::log_weight);
  double best = kLostInUnmappedNats;
  auto next = weighed.begin();
  for (; next != weighed.end() && next->log_weight > best - kOutOfReachNats; ++next) {
    if (next - weighed.begin() == kMostContenders) return {};
    weigh_from_sharper_end(query, *next);
    next->tally.missed = count_missed(query, *next);
    next->log_weight = next->evidence + log_persistence(next->tally);
    best = std::max(best, next->log_weight);
  }
  std::erase_if(weighed,
                [](const auto& hypothesis) { return !std::isfinite(hypothesis.log_weight); });
  std::ranges::stable_sort(weighed, std::greater(), &WeighedHypothesis::log_weight);
  return weighed;
}

/// The hypothesis' filter at each seen object. It runs through the pairs in both directions, and
/// the sharper result stands.
std::vector<CorrectionFilter> follow(const PlaceQuery& query, const Hypothesis& hypothesis) {
  const double factor = OdometryBelief::kNoiseFactors[hypothesis.noise_level];
  const auto count = static_cast<int>(query.seen.size());
  std::vector<const Landmark*> landmarks(count);
  for (const auto& [seen, landmark] : hypothesis.pairs) landmarks[seen] = landmark;

  std::map<int, CorrectionFilter> sharpest;
  for (const int step : {1, -1}) {
    const auto [first, landmark] = step > 0 ? hypothesis.pairs.front() : hypothesis.pairs.back();
    const std::optional<Drift> drift =
        hypothesis.from_belief ? query.drift_to(first, *landmark) : std::nullopt;
    CorrectionFilter filter = drift ? CorrectionFilter::from_belief(query, factor, first, *drift)
                                    : CorrectionFilter::from_match(query, factor, first, *landmark,
                                                                   hypothesis.correction.linear());
    for (int seen = first; seen >= 0 && seen < count; seen += step) {
      filter.move_to(seen);
      if (landmarks[seen] != nullptr && (drift || seen != first)) filter.update(*landmarks[seen]);
      const auto turn_variance = [](const CorrectionFilter& other) {
        return other.covariance().topLeftCorner<3, 3>().trace();
      };
      CorrectionFilter& kept = sharpest.try_emplace(seen, filter).first->second;
      if (turn_variance(filter) < turn_variance(kept)) kept = filter;
    }
  }
  std::vector<CorrectionFilter> filters;
  filters.reserve(sharpest.size());
  for (const auto& [seen, filter] : sharpest) filters.push_back(filter);
  return filters;
}

/// The leading hypothesis, and how the others stand to it.
class Leader {
 public:
  Leader(const PlaceQuery& query, const LandmarkIndex& reference,
         const std::vector<WeighedHypothesis>& hypotheses)
      : query_(query),
        reference_(reference),
        best_(hypotheses.front()),
        filters_(follow(query, best_)) {
    for (int seen = 0; seen < std::ssize(filters_); ++seen) {
      predictions_.push_back(filters_[seen].predict(seen));
    }
    for (const WeighedHypothesis& hypothesis : hypotheses) {
      if (is_same_place(hypothesis)) {
        supporters_.push_back(&hypothesis);
      } else {
        rivals_ += weight_of(hypothesis.log_weight);
      }
    }
  }

  [[nodiscard]] Place place(double log_unmatched_belief) const {
    // However sharp the belief, the site may have changed or the odometry have slipped.
    constexpr double kLeastUnmapped = 0.02;
    constexpr double kAmbiguousOdds = 0.1;
    Place place{.evidence = best_.evidence,
                .log_likelihood_ratio = best_.log_weight,
                .bias_covariance = filters_.front().bias_covariance()};
    double support = 0;
    double from_belief = 0;
    for (const WeighedHypothesis* hypothesis : supporters_) {
      const double weight = weight_of(hypothesis->log_weight);
      support += weight;
      if (hypothesis->from_belief) from_belief += weight;
      place.noise_weights[hypothesis->noise_level] += weight;
    }
    for (double& weight : place.noise_weights) weight /= support;
    place.fits_belief = 2 * from_belief > support;
    place.was_known = !query_.may_be_anywhere && was_known();

    const double unmatched = weight_of(log_unmatched_belief);
    double rivals = rivals_;
    if (!place.was_known) {
      rivals += std::max(unmatched, weight_of(std::log(kLeastUnmapped)));
      if (query_.may_be_anywhere) rivals += weight_of(0);
    }
    for (const Hypothesis::Pair& pair : likeliest_pairs()) {
      add_match(pair, place.was_known ? unmatched : 0, place);
    }
    if (place.is_jump && !place.was_known && !query_.may_be_anywhere) {
      const double odds = odds_of_next_step();
      place.is_ambiguous = odds > kAmbiguousOdds;
      rivals += odds * support;
    }
    place.false_probability = rivals / (rivals + support);
    return place;
  }

 private:
  [[nodiscard]] double weight_of(double log_weight) const {
    return std::exp(log_weight - best_.log_weight);
  }

  /// A place is weighed as if new objects were as common as ever, which is cautious. Given the
  /// place they are rarer, and that favours every pair.
  [[nodiscard]] double weight_given_place(const WeighedHypothesis& hypothesis) const {
    constexpr double kOddsInPlace = 3;
    const auto more = std::ssize(hypothesis.pairs) - std::ssize(best_.pairs);
    return weight_of(hypothesis.log_weight) * std::pow(kSameObjectOdds / kOddsInPlace, more);
  }

  [[nodiscard]] const std::vector<Hypothesis::Pair>& likeliest_pairs() const {
    return (*std::ranges::max_element(
                supporters_, {},
                [this](const auto* hypothesis) { return weight_given_place(*hypothesis); }))
        ->pairs;
  }

  [[nodiscard]] bool is_same_place(const Hypothesis& other) const {
    if (&other == &best_) return true;
    const auto agrees = [&](const Hypothesis::Pair& pair) {
      const auto own = std::ranges::find(best_.pairs, pair.seen, &Hypothesis::Pair::seen);
      if (own != best_.pairs.end()) return own->landmark == pair.landmark;
      return predictions_[pair.seen].difference_to(*pair.landmark).squared_distance() <
             kAssociationGate / 2;
    };
    return 2 * std::ranges::count_if(other.pairs, agrees) > std::ssize(other.pairs);
  }

  [[nodiscard]] bool was_known() const {
    return std::ranges::any_of(best_.pairs, [&](const Hypothesis::Pair& pair) {
      const Landmark& object = query_.seen[pair.seen].landmark;
      const auto from_belief = query_.belief_at(object.centre, pair.seen, *pair.landmark);
      return from_belief &&
             is_as_sharp(*from_belief, object.covariance + pair.landmark->covariance);
    });
  }

  /// A regular pattern looks the same one step further on, mapped or not, so only the belief can
  /// speak against that place. These are its odds where the belief is sharpest.
  [[nodiscard]] double odds_of_next_step() const {
    std::vector<const Landmark*> matched;
    for (const Hypothesis::Pair& pair : best_.pairs) matched.push_back(pair.landmark);
    const std::optional<double> step_m = step_of_pattern(matched, reference_);
    if (!step_m) return 0;
    double odds = 1;
    for (const auto& [seen, landmark] : best_.pairs) {
      const Eigen::Vector3d& centre = query_.seen[seen].landmark.centre;
      const auto belief = query_.belief_at(centre, seen, *landmark);
      if (!belief) continue;
      const double shift_m = (landmark->centre - centre).head<2>().norm();
      const double variance = belief->topLeftCorner<2, 2>().operatorNorm();
      odds = std::min(odds, std::exp(-*step_m * (*step_m - 2 * shift_m) / (2 * variance)));
    }
    return odds;
  }

  void add_match(const Hypothesis::Pair& pair, double unmatched, Place& place) const {
    double with = 0;
    double all = unmatched * weight_given_place({{}, best_.log_weight});
    for (const WeighedHypothesis* hypothesis : supporters_) {
      const double weight = weight_given_place(*hypothesis);
      all += weight;
      if (std::ranges::count(hypothesis->pairs, pair) > 0) with += weight;
    }
    // Where the belief was sharp, a rival is only another reading of the same objects.
    if (place.was_known) all += rivals_;
    const CorrectionFilter& filter = filters_[pair.seen];
    place.matches.push_back(
        {pair.seen, pair.landmark->id, with / all, filter.correction(), filter.covariance()});

    const SeenObject& object = query_.seen[pair.seen];
    const Eigen::Vector3d& centre = object.landmark.centre;
    const Eigen::Matrix3d noise = object.landmark.covariance + pair.landmark->covariance;
    place.is_jump =
        place.is_jump ||
        CentreDifference(filter.correction() * centre - centre, noise).squared_distance() >
            kAssociationGate / 2;
    place.strongest_match = std::max(
        place.strongest_match, predictions_[pair.seen].difference_to(*pair.landmark).log_density() -
                                   object.clutter.of_centre);
  }

  const PlaceQuery& query_;
  const LandmarkIndex& reference_;
  const WeighedHypothesis& best_;
  std::vector<CorrectionFilter> filters_;
  std::vector<CorrectionFilter::Prediction> predictions_;
  std::vector<const WeighedHypothesis*> supporters_;
  double rivals_ = 0;  ///< Like all weights, as a share of the best one's.
};

PlaceSearchResult search_to(SearchDepth depth, const PlaceQuery& query,
                            const LandmarkIndex& reference) {
  PlaceSearchResult result{.is_checked = depth == SearchDepth::kThorough};
  for (const Landmark* landmark : query.expected(Pose::Identity())) {
    const auto from_belief = query.belief_at(landmark->centre, 0, *landmark);
    if (from_belief && std::sqrt(from_belief->trace()) < query.sharp_within_m) {
      result.missed += landmark->existence;
    }
  }
  const double log_unmatched_belief = log_persistence({.missed = result.missed});
  const std::vector<WeighedHypothesis> hypotheses =
      weigh_misses(query, grow_hypotheses(query, reference, depth));
  result.belief_likelihood_ratio = std::exp(log_unmatched_belief);
  for (const WeighedHypothesis& hypothesis : hypotheses) {
    if (hypothesis.from_belief) result.belief_likelihood_ratio += std::exp(hypothesis.log_weight);
  }
  if (!hypotheses.empty())
    result.place = Leader(query, reference, hypotheses).place(log_unmatched_belief);
  return result;
}

}  // namespace

PlaceSearchResult search_place(const PlaceQuery& query, const LandmarkIndex& reference,
                               double worth_checking) {
  // To look everywhere costs as much as the map is large. It can wait while the belief does well,
  // and two objects fit anywhere.
  constexpr double kDoingWell = 10;
  PlaceSearchResult result = search_to(SearchDepth::kBelief, query, reference);
  const auto is_worth_checking = [&] {
    return result.place && result.place->false_probability < worth_checking;
  };
  if (query.may_be_anywhere &&
      (is_worth_checking() ||
       (result.belief_likelihood_ratio < kDoingWell && query.seen.size() > 2))) {
    result = search_to(SearchDepth::kQuick, query, reference);
  }
  return is_worth_checking() ? search_place_thoroughly(query, reference) : result;
}

PlaceSearchResult search_place_thoroughly(const PlaceQuery& query, const LandmarkIndex& reference) {
  return search_to(SearchDepth::kThorough, query, reference);
}

}  // namespace cairn
