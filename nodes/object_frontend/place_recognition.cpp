#include "nodes/object_frontend/place_recognition.h"

#include <algorithm>
#include <limits>

namespace cairn {

void PlaceRecognition::remember(Key key, Landmark landmark, std::optional<ObjectId> object,
                                int first_keyframe, double driven_m) {
  const auto [entry, is_new] = recent_.try_emplace(key, Recent{{}, {}, first_keyframe, driven_m});
  has_news_ = has_news_ || is_new || entry->second.object != object;
  entry->second.landmark = std::move(landmark);
  entry->second.object = object;
}

void PlaceRecognition::lose_track(int keyframe) {
  recent_.clear();
  if (!unconfirmed_since_) unconfirmed_since_ = keyframe;
}

std::optional<PlaceRecognition::Result> PlaceRecognition::recognize(const KnownObjects& known,
                                                                    const Pose& map_from_odom,
                                                                    const Pose& odom_from_body) {
  constexpr double kSightM = 70;
  constexpr double kMinDriftM = 3;
  if (!std::exchange(has_news_, false) || !options_.relocalize) return std::nullopt;
  forget_far_behind(known.driven_m());

  std::vector<Landmark> seen;
  double since_m = known.driven_m();
  for (const auto& [key, recent] : recent_) {
    seen.push_back(recent.landmark);
    since_m = std::min(since_m, recent.first_seen_at_m);
  }
  // While the gate keeps finding old objects there is nothing to correct, and no need to search.
  const auto admitted = std::ranges::count_if(
      recent_, [](const auto& entry) { return entry.second.object.has_value(); });
  const auto tied = std::ranges::count_if(recent_, [&](const auto& entry) {
    const std::optional<ObjectId> object = entry.second.object;
    return object && known.is_older_than(*object, since_m);
  });
  if (3 * tied > 2 * admitted) {
    if (tied >= options_.min_matches) confirm(known.driven_m());
    return std::nullopt;
  }

  const Pose map_from_body = map_from_odom * odom_from_body;
  const double drift_m = unconfirmed_since_ ? std::numeric_limits<double>::infinity()
                                            : kMinDriftM + options_.max_drift_share *
                                                               (known.driven_m() - confirmed_at_m_);
  const std::vector<Landmark> reference =
      known.older_than(since_m, map_from_body.translation(), kSightM + drift_m);
  const auto match = find_constellation(seen, reference, options_);
  if (!match) return std::nullopt;

  const Pose found = match->reference_from_seen * odom_from_body;
  const double jump_m = (found.translation() - map_from_body.translation()).norm();
  if (jump_m > drift_m) return std::nullopt;
  const auto agreeing = std::ranges::count_if(match->pairs, [&](const auto& pair) {
    return std::next(recent_.begin(), pair.first)->second.object == reference[pair.second].id;
  });
  std::optional<Result> result;
  if (2 * agreeing < std::ssize(match->pairs)) {
    result = accept(*match, reference, known);
    result->relocalization.map_from_body = found;
  }
  confirm(known.driven_m());
  return result;
}

void PlaceRecognition::confirm(double driven_m) {
  unconfirmed_since_.reset();
  confirmed_at_m_ = driven_m;
}

void PlaceRecognition::forget_far_behind(double driven_m) {
  constexpr std::size_t kMaxObjects = 12;
  constexpr double kMaxBehindM = 60;
  std::erase_if(recent_, [&](const auto& entry) {
    return driven_m - entry.second.first_seen_at_m > kMaxBehindM;
  });
  while (recent_.size() > kMaxObjects) recent_.erase(recent_.begin());
}

PlaceRecognition::Result PlaceRecognition::accept(const ConstellationMatch& match,
                                                  const std::vector<Landmark>& reference,
                                                  const KnownObjects& known) {
  Result result;
  for (const auto& [seen, other] : match.pairs) {
    result.objects[std::next(recent_.begin(), static_cast<std::ptrdiff_t>(seen))->first] =
        reference[other].id;
  }
  int first_keyframe = std::numeric_limits<int>::max();
  for (auto& [key, recent] : recent_) {
    first_keyframe = std::min(first_keyframe, recent.first_keyframe);
    const auto matched = result.objects.find(key);
    std::optional<ObjectId> object;
    if (matched != result.objects.end()) object = matched->second;
    const std::optional<ObjectId> before = recent.object;
    // A new object that matched nothing stays; a match by the gate, from the wrong place, goes.
    if (!before || before == object || (!object && !known.is_mapped(*before))) continue;
    result.relocalization.reassignments.push_back({*before, object, recent.first_keyframe});
    recent.object = object;
  }
  // Without a map, the start defines the frame, and the drift since is what is wrong.
  const int since = unconfirmed_since_.value_or(first_keyframe);
  const bool found_in_map = std::ranges::any_of(
      result.objects, [&](const auto& entry) { return known.is_mapped(entry.second); });
  result.relocalization.first_keyframe = since == 0 && !found_in_map ? first_keyframe : since;
  return result;
}

}  // namespace cairn
