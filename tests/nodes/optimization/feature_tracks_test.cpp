#include "nodes/optimization/feature_tracks.h"

#include <gtest/gtest.h>

#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

TEST(Triangulate, FindsExactPoints) {
  const FactorGraph graph = make_synthetic_graph({});
  for (const Feature& feature : graph.features) {
    EXPECT_LT((triangulate(graph, feature) - feature.point).norm(), 1e-5);
  }
}

TEST(FeatureTracks, CutsLongTracksAndLeavesOutShortOnes) {
  FactorGraph graph;
  graph.rig = synthetic_rig();
  FeatureTracks tracks(4);
  for (int keyframe = 0; keyframe < 10; ++keyframe) {
    graph.keyframes.emplace_back();
    tracks.add(graph, {{7, {.keyframe = keyframe}}});
  }
  ASSERT_EQ(graph.features.size(), 3U);
  EXPECT_EQ(tracks.select(graph, 0, 10, {.min_keyframes = 3}), (std::vector<int>{0, 1, 2}));
  EXPECT_EQ(tracks.select(graph, 2, 10, {.min_keyframes = 3}), (std::vector<int>{1, 2}));
}

TEST(FeatureTracks, LeavesOutTracksAcrossAGuessedMotion) {
  FactorGraph graph;
  FeatureTracks tracks(4);
  for (int keyframe = 0; keyframe < 10; ++keyframe) {
    graph.keyframes.push_back({.after_loss = keyframe == 6});
    tracks.add(graph, {{7, {.keyframe = keyframe}}});
  }
  EXPECT_EQ(tracks.select(graph, 0, 10, {.min_keyframes = 3}), (std::vector<int>{0, 2}));
}

}  // namespace
}  // namespace cairn
