#include "core/mapping/map_history.h"
#include <gtest/gtest.h>
#include <algorithm>
#include <random>
#include <set>
#include "core/mapping/map_edits.h"

namespace cairn {
namespace {

TEST(MapHistory, FindsTheLatestCommonAncestorsOfAnyFamily) {
  std::mt19937 random(3);
  std::vector<MapHistory> maps{{{{.id = 1}}}};
  std::vector<std::set<MapId>> ancestors{{1}};
  for (MapId id = 2; id <= 60; ++id) {
    const std::size_t first = random() % maps.size();
    const std::size_t second = random() % maps.size();
    MapHistory child = maps[first];
    std::set<MapId> known = ancestors[first];
    child.add({});
    if (id % 3 == 0 && !known.contains(second + 1)) {
      child.add_parent(maps[second]);
      known.insert(ancestors[second].begin(), ancestors[second].end());
    }
    child.versions.back().id = id;
    known.insert(id);
    maps.push_back(child);
    ancestors.push_back(known);
  }
  for (std::size_t a = 0; a < maps.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      std::set<MapId> expected;
      std::ranges::set_intersection(ancestors[a], ancestors[b],
                                    std::inserter(expected, expected.end()));
      for (const MapId id : std::set(expected))
        std::erase_if(expected, [&](MapId other) {
          return other != id && ancestors[id - 1].contains(other);
        });
      std::set<MapId> found;
      for (const MapVersion& version : latest_common_ancestors(maps[a], maps[b]))
        found.insert(version.id);
      EXPECT_EQ(found, expected);
    }
  }
}

TEST(MapHistory, StaysSmallAndKnowsWhatItHasForgotten) {
  MapHistory history;
  for (MapId id = 1; id <= 1000; ++id) {
    history.add({.id = id});
    EXPECT_EQ(history.is_whole(), id <= MapHistory::kMaxVersions);
  }
  EXPECT_EQ(history.versions.size(), MapHistory::kMaxVersions);
}

TEST(Region, MayBeConcaveAndRunEitherWay) {
  Region corner{{{0, 0}, {4, 0}, {4, 2}, {2, 2}, {2, 4}, {0, 4}}};
  for (const double area_m2 : {12, -12}) {
    EXPECT_EQ(corner.signed_area_m2(), area_m2);
    EXPECT_TRUE(corner.contains({1, 2}) && corner.contains({3, 1}));
    EXPECT_FALSE(corner.contains({3, 3}) || corner.contains({-1, 2}) || corner.crosses_itself());
    std::ranges::reverse(corner.corners);
  }
}

}  // namespace
}  // namespace cairn
