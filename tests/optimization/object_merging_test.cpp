#include "nodes/optimization/object_merging.h"

#include <gtest/gtest.h>

#include "nodes/model/summary/map_extraction.h"
#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

/// Gives every other box of object 0 to a copy with id 9.
FactorGraph graph_with_duplicate() {
  FactorGraph graph = make_synthetic_graph({.features = 0});
  Object& original = graph.objects.at(0);
  Object& copy = graph.objects[9] = original;
  std::erase_if(original.boxes, [](const BoxObservation& box) { return box.keyframe % 2 == 0; });
  std::erase_if(copy.boxes, [](const BoxObservation& box) { return box.keyframe % 2 == 1; });
  copy.ellipsoid.parameters.x() += 0.4;
  return graph;
}

TEST(ObjectMerging, JoinsDuplicatesUnderTheOlderId) {
  FactorGraph graph = graph_with_duplicate();
  const std::size_t boxes = graph.objects.at(0).boxes.size() + graph.objects.at(9).boxes.size();
  std::map<ObjectId, ObjectId> merged_into;
  EXPECT_EQ(merge_duplicate_objects(graph, {}, 0.2, merged_into), 1);
  EXPECT_EQ(merged_into.at(9), 0U);
  EXPECT_EQ(graph.objects.size(), 3U);
  EXPECT_EQ(graph.objects.at(0).boxes.size(), boxes);
}

TEST(ObjectMerging, JoinsSeveralDuplicatesAtOnce) {
  FactorGraph graph = graph_with_duplicate();
  graph.objects[10] = graph.objects.at(9);
  graph.objects.at(10).ellipsoid = graph.objects.at(0).ellipsoid;
  const std::size_t boxes = graph.objects.at(0).boxes.size() + 2 * graph.objects.at(9).boxes.size();
  std::map<ObjectId, ObjectId> merged_into;
  EXPECT_EQ(merge_duplicate_objects(graph, {}, 0.2, merged_into), 2);
  EXPECT_EQ(graph.objects.at(0).boxes.size(), boxes);
}

TEST(ObjectMerging, GivesAMappedObjectThatWasNotMatchedItsIdBack) {
  FactorGraph graph = make_synthetic_graph({.features = 0});
  SitePrior prior = synthetic_prior();
  prior.map = extract_long_term_map(graph, {}, {});
  const Object seen = graph.objects.at(1);
  graph.objects = {{9, seen}};
  std::map<ObjectId, ObjectId> merged_into;
  EXPECT_EQ(merge_duplicate_objects(graph, prior, 0.2, merged_into), 1);
  ASSERT_EQ(graph.objects.size(), 1U);
  EXPECT_EQ(graph.objects.at(1).boxes.size(), seen.boxes.size());
  EXPECT_TRUE(graph.objects.at(1).long_term.has_value());
}

TEST(ObjectMerging, KeepsClassesApart) {
  FactorGraph graph = graph_with_duplicate();
  graph.objects.at(9).label = "barrel";
  std::map<ObjectId, ObjectId> merged_into;
  EXPECT_EQ(merge_duplicate_objects(graph, {}, 0.2, merged_into), 0);
}

TEST(ObjectMerging, KeepsObjectsThatWereSeenSideBySide) {
  FactorGraph graph = make_synthetic_graph({.features = 0});
  std::map<ObjectId, ObjectId> merged_into;
  EXPECT_EQ(merge_duplicate_objects(graph, {}, 50, merged_into), 0);
}

}  // namespace
}  // namespace cairn
