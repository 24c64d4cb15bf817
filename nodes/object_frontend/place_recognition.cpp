#include "nodes/object_frontend/place_recognition.h"

#include <algorithm>
#include <limits>

namespace cairn {

PlaceRecognition::PlaceRecognition(const PlaceRecognitionOptions& options, bool has_map)
    : options_(options) {
  // Without a map, the start defines the frame.
  if (has_map) doubt_ = Doubt();
}

void PlaceRecognition::remember(Key key, Landmark landmark, std::optional<ObjectId> object,
                                int first_keyframe, double driven_m) {
  const auto [entry, is_new] = recent_.try_emplace(key, Recent{{}, {}, first_keyframe, driven_m});
  has_news_ = has_news_ || is_new || entry->second.object != object;
  entry->second.landmark = std::move(landmark);
  entry->second.object = object;
}

void PlaceRecognition::lose_track(int keyframe, const KnownObjects& known) {
  recent_.clear();
  if (!known.is_localized()) return;
  const bool was_lost = doubt_ && doubt_->since > 0;
  doubt_ = {.since = keyframe, .trusted_before = was_lost ? doubt_->trusted_before : keyframe};
}

std::optional<PlaceRecognition::Result> PlaceRecognition::recognize(const KnownObjects& known,
                                                                    const Pose& map_from_odom,
                                                                    const Pose& odom_from_body) {
  constexpr double kMinDriftM = 3;
  if (!std::exchange(has_news_, false) || !options_.relocalize) return std::nullopt;
  forget_far_behind(known.driven_m());
  if (recent_.empty()) return std::nullopt;
  int first_recent = std::numeric_limits<int>::max();
  for (const auto& [key, recent] : recent_) {
    first_recent = std::min(first_recent, recent.first_keyframe);
  }

  if (doubt_) {
    const double drift_m = options_.max_drift_share * known.driven_m();
    Search search =
        look_among(known, doubt_->trusted_before, std::numeric_limits<double>::infinity(),
                   map_from_odom, odom_from_body);
    if (search.result) {
      // A given start is not blamed for what drift explains.
      const bool is_drift = doubt_->since == 0 && known.is_localized() && search.jump_m < drift_m;
      search.result->relocalization.first_keyframe = is_drift ? first_recent : doubt_->since;
    }
    if (search.is_confirmed) {
      doubt_.reset();
      confirmed_at_m_ = known.driven_m();
      return search.result;
    }
    if (!known.is_localized()) return std::nullopt;
  }

  const double drift_m =
      kMinDriftM + options_.max_drift_share * (known.driven_m() - confirmed_at_m_);
  Search search = look_among(known, first_recent, drift_m, map_from_odom, odom_from_body);
  if (search.result) search.result->relocalization.first_keyframe = first_recent;
  if (search.is_confirmed) confirmed_at_m_ = known.driven_m();
  return search.result;
}

PlaceRecognition::Search PlaceRecognition::look_among(const KnownObjects& known, int end_keyframe,
                                                      double max_jump_m, const Pose& map_from_odom,
                                                      const Pose& odom_from_body) {
  constexpr double kSightM = 70;
  std::vector<Landmark> seen;
  int admitted = 0;
  int tied = 0;
  for (const auto& [key, recent] : recent_) {
    seen.push_back(recent.landmark);
    const std::optional<ObjectId> object = recent.object;
    if (object) ++admitted;
    if (object && known.was_found_before(*object, end_keyframe)) ++tied;
  }
  // While the gate keeps finding old objects there is nothing to correct, and no need to search.
  if (3 * tied > 2 * admitted) return {.is_confirmed = tied >= options_.min_matches};

  const Eigen::Vector3d here = map_from_odom * odom_from_body.translation();
  const std::vector<Landmark> reference =
      known.found_before(end_keyframe, here, kSightM + max_jump_m);
  const auto match = find_constellation(seen, reference, options_);
  if (!match) return {};
  const Pose map_from_body = match->reference_from_seen * odom_from_body;
  Search search{.is_confirmed = true, .jump_m = (map_from_body.translation() - here).norm()};
  if (search.jump_m > max_jump_m) return {};

  const auto agreeing = std::ranges::count_if(match->pairs, [&](const auto& pair) {
    return std::next(recent_.begin(), pair.first)->second.object == reference[pair.second].id;
  });
  if (2 * agreeing < std::ssize(match->pairs)) {
    search.result = accept(*match, reference, known);
    search.result->relocalization.map_from_body = map_from_body;
  }
  return search;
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
  for (auto& [key, recent] : recent_) {
    const auto matched = result.objects.find(key);
    std::optional<ObjectId> object;
    if (matched != result.objects.end()) object = matched->second;
    const std::optional<ObjectId> before = recent.object;
    // A new object that matched nothing stays; a match by the gate, from the wrong place, goes.
    if (!before || before == object || (!object && !known.is_mapped(*before))) continue;
    result.relocalization.reassignments.push_back({*before, object, recent.first_keyframe});
    recent.object = object;
  }
  return result;
}

}  // namespace cairn
