#include "nodes/model/summary/stretches.h"

#include <gmock/gmock.h>

#include "nodes/model/summary/map_extraction.h"
#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

using testing::ElementsAre;

/// Ten mapped crates, of which a deployment with a loss at keyframe 20 has found again `found`.
class Stretches : public testing::Test {
 protected:
  Stretches() {
    graph_.keyframes[20].after_loss = true;
    for (auto& [id, crate] : graph_.objects) {
      // Each is seen on one side of the loss only.
      const bool is_early = id < 2;
      std::erase_if(crate.boxes, [&](const auto& box) { return (box.keyframe < 20) != is_early; });
    }
  }

  std::vector<bool> placed(const std::vector<ObjectId>& found) {
    for (const ObjectId id : found) graph_.objects.at(id).long_term = map_.objects.at(id).prior;
    std::vector<bool> flags;
    for (const Stretch& stretch : stretches_of(graph_, map_)) flags.push_back(stretch.is_placed);
    return flags;
  }

  FactorGraph graph_ = make_synthetic_graph({.keyframes = 60, .features = 0, .objects = 10});
  LongTermMap map_ = extract_long_term_map(graph_, {}, {});
};

TEST_F(Stretches, ALossIsMadeGoodOnlyByMoreThanChanceMatches) {
  EXPECT_THAT(placed({}), ElementsAre(true, false));
  EXPECT_THAT(placed({4, 5}), ElementsAre(true, false));
  EXPECT_THAT(placed({6, 7, 8, 9}), ElementsAre(true, true));
}

TEST_F(Stretches, AStartThatWasNotGivenNeedsItsOwnTies) {
  graph_.start_is_known = false;
  EXPECT_THAT(placed({4, 5, 6, 7, 8, 9}), ElementsAre(false, true));
  EXPECT_THAT(placed({0, 1}), ElementsAre(true, true));
}

TEST_F(Stretches, AFirstDeploymentKeepsEverything) {
  map_ = {};
  EXPECT_THAT(placed({}), ElementsAre(true, true));
}

TEST_F(Stretches, WhatAnUnplacedOneSawIsForgotten) {
  forget_unplaced(stretches_of(graph_, map_), graph_);
  EXPECT_THAT(graph_.objects, ElementsAre(testing::Key(0), testing::Key(1)));
}

}  // namespace
}  // namespace cairn
