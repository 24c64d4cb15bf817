#include "nodes/optimization/feature_tracks.h"

#include <algorithm>
#include <span>

namespace cairn {
namespace {

/// Calls `visit` once for each keyframe in [first, end) that observes the feature.
template <class Visit>
void for_each_keyframe(const Feature& feature, int first, int end, const Visit& visit) {
  int previous = -1;
  for (const FeatureObservation& observation : feature.observations) {
    const int keyframe = observation.keyframe;
    if (keyframe != previous && keyframe >= first && keyframe < end) visit(keyframe);
    previous = keyframe;
  }
}

/// The second part of a cut track repeats the last keyframe of the first, so that no motion is
/// left without a feature that spans it.
Feature continuation_of(const Feature& feature) {
  const auto last =
      std::ranges::lower_bound(feature.observations, feature.observations.back().keyframe, {},
                               &FeatureObservation::keyframe);
  return {.observations = {last, feature.observations.end()}};
}

/// The poses on either side of a guessed motion say nothing of each other. A track outlasts one
/// when the robot is put elsewhere, as by a hint.
bool spans_guess(const FactorGraph& graph, const Feature& feature) {
  const auto keyframes = graph.keyframes.begin();
  return std::any_of(keyframes + feature.observations.front().keyframe + 1,
                     keyframes + feature.observations.back().keyframe + 1,
                     [](const Keyframe& keyframe) { return keyframe.after_loss; });
}

}  // namespace

Eigen::Vector3d triangulate(const FactorGraph& graph, const Feature& feature) {
  const auto ray_of = [&](const FeatureObservation& observation) {
    return graph.rig[observation.camera].ray(observation.pixel.cast<double>());
  };
  const Eigen::Vector3d anchor_ray = ray_of(feature.observations.front());
  const Pose map_from_anchor = graph.map_from_anchor(feature);
  // Least squares for rho in: ray x (R * anchor_ray + rho * t) = 0.
  double numerator = 0;
  double denominator = 1e-9;
  for (const FeatureObservation& observation : std::span(feature.observations).subspan(1)) {
    const Pose camera_from_anchor =
        graph.map_from_camera(observation.keyframe, observation.camera).inverse() * map_from_anchor;
    const Eigen::Vector3d ray = ray_of(observation);
    const Eigen::Vector3d by_depth = ray.cross(camera_from_anchor.translation());
    numerator -= by_depth.dot(ray.cross(camera_from_anchor.linear() * anchor_ray));
    denominator += by_depth.squaredNorm();
  }
  return {anchor_ray.x(), anchor_ray.y(), std::max(numerator / denominator, 0.0)};
}

void FeatureTracks::add(FactorGraph& graph, const std::vector<TrackObservation>& observations) {
  features_before_keyframe_.resize(graph.keyframes.size(), static_cast<int>(graph.features.size()));
  for (const auto& [track, observation] : observations) {
    const int next_feature = static_cast<int>(graph.features.size());
    int& feature = feature_of_track_.try_emplace(track, next_feature).first->second;
    if (feature == next_feature) {
      graph.features.emplace_back();
    } else if (observation.keyframe - graph.features[feature].observations.front().keyframe >=
               max_track_keyframes_) {
      graph.features.push_back(continuation_of(graph.features[feature]));
      feature = next_feature;
    }
    graph.features[feature].observations.push_back(observation);
  }

  if (graph.keyframe_count() % max_track_keyframes_ == 0) forget_ended_tracks(graph);
}

void FeatureTracks::forget_ended_tracks(FactorGraph& graph) {
  // These are too old to grow, and their spare room adds up over a long run.
  const int settled = graph.keyframe_count() - 1 - max_track_keyframes_;
  const int first = features_before_keyframe_[std::max(settled - max_track_keyframes_, 0)];
  for (int index = first; index < features_before_keyframe_[std::max(settled, 0)]; ++index) {
    graph.features[index].observations.shrink_to_fit();
  }
  std::erase_if(feature_of_track_, [&](const auto& entry) {
    return graph.features[entry.second].observations.front().keyframe + max_track_keyframes_ <
           graph.keyframe_count();
  });
}

std::vector<int> FeatureTracks::select(const FactorGraph& graph, int first_keyframe,
                                       int end_keyframe, const FeatureBudget& budget) const {
  // The longest tracks are the most distant ones, so length counts only up to here.
  static constexpr int kLongEnough = 3;
  struct Candidate {
    int feature;
    int keyframes;
  };
  std::vector<Candidate> candidates;
  const int oldest = features_before_keyframe_[std::max(first_keyframe - max_track_keyframes_, 0)];
  // The filter admits a track some keyframes after its first observation.
  const std::size_t later = end_keyframe + max_track_keyframes_;
  const int newest = later < features_before_keyframe_.size()
                         ? features_before_keyframe_[later]
                         : static_cast<int>(graph.features.size());
  for (int feature = oldest; feature < newest; ++feature) {
    int keyframes = 0;
    for_each_keyframe(graph.features[feature], first_keyframe, end_keyframe,
                      [&](int) { ++keyframes; });
    if (keyframes >= budget.min_keyframes && !spans_guess(graph, graph.features[feature]))
      candidates.push_back({feature, keyframes});
  }
  // Ties are shuffled, since the tracker numbers its tracks by their place in the image.
  std::ranges::sort(candidates, {}, [](const Candidate& candidate) {
    return std::pair(-std::min(candidate.keyframes, kLongEnough),
                     static_cast<std::uint32_t>(candidate.feature) * 2654435761U);
  });

  std::vector<int> load(end_keyframe - first_keyframe);
  std::vector<int> selected;
  for (const Candidate& candidate : candidates) {
    const Feature& feature = graph.features[candidate.feature];
    int wanting = 0;
    for_each_keyframe(feature, first_keyframe, end_keyframe, [&](int keyframe) {
      wanting += static_cast<int>(load[keyframe - first_keyframe] < budget.per_keyframe);
    });
    if (2 * wanting < candidate.keyframes) continue;
    for_each_keyframe(feature, first_keyframe, end_keyframe,
                      [&](int keyframe) { ++load[keyframe - first_keyframe]; });
    selected.push_back(candidate.feature);
  }
  std::ranges::sort(selected);
  return selected;
}

}  // namespace cairn
