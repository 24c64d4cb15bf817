#include "tests/cli/maps/mapped_road.h"

namespace cairn::test {
namespace {

using testing::HasSubstr;

class MapAncestry : public MappedRoad {
 protected:
  MapAncestry() {
    pass("parent", "--map first/map.cairn --site Yard");
    pass("a", "--map parent/map.cairn");
    pass("b", "--map parent/map.cairn");
  }

  [[nodiscard]] int boxes_in(const std::string& file) const {
    return map_in(file).objects.at(nth(5)).observations;
  }
  [[nodiscard]] std::string id_of(const std::string& file) const {
    return fmt::format("{:016x}", map_in(file).history.id());
  }
};

TEST_F(MapAncestry, MergeFindsTheTrueParentAndRefusesAnother) {
  const std::string merge = "map merge a/map.cairn b/map.cairn --output ab.cairn ";
  expect_refusal(merge + "--parent first/map.cairn", "older ancestor");
  pass("uncle", "--map first/map.cairn");
  expect_refusal(merge + "--parent uncle/map.cairn", "is map " + id_of("parent/map.cairn"));
  cairn(merge + "--parent first/map.cairn --parent parent/map.cairn --parent uncle/map.cairn");
  EXPECT_EQ(boxes_in("ab.cairn"),
            boxes_in("a/map.cairn") + boxes_in("b/map.cairn") - boxes_in("parent/map.cairn"));
  cairn("map show ab.cairn");
  EXPECT_THAT(printed_, HasSubstr("site: Yard\nid: " + id_of("ab.cairn")));
  EXPECT_THAT(printed_, HasSubstr(fmt::format("a merge, from {} and {}\n", id_of("a/map.cairn"),
                                              id_of("b/map.cairn"))));
  EXPECT_THAT(printed_, HasSubstr("a deployment, from " + id_of("first/map.cairn")));

  cairn(
      "map merge a/map.cairn b/map.cairn uncle/map.cairn --parent parent/map.cairn --parent "
      "first/map.cairn --output all.cairn");
  EXPECT_EQ(boxes_in("all.cairn"),
            boxes_in("ab.cairn") + boxes_in("uncle/map.cairn") - boxes_in("first/map.cairn"));
}

TEST_F(MapAncestry, NothingIsCountedTwice) {
  EXPECT_THAT(attempt("map merge a/map.cairn b/map.cairn --output ab.cairn").err,
              HasSubstr(id_of("parent/map.cairn")));
  EXPECT_EQ(boxes_in("ab.cairn"), std::max(boxes_in("a/map.cairn"), boxes_in("b/map.cairn")));
  for (const std::string maps :
       {"ab.cairn b/map.cairn", "first/map.cairn ab.cairn", "ab.cairn ab.cairn"}) {
    cairn("map merge " + maps + " --output again.cairn");
    EXPECT_EQ(folder_.read("again.cairn"), folder_.read("ab.cairn"));
  }
}

TEST_F(MapAncestry, ARobotThatMissedAMergeStillMergesRightly) {
  const std::vector<Ellipsoid> lasting = things_;
  add_thing(ground_pose(30, 7, 0));
  pass("a2", "--map parent/map.cairn");
  things_ = lasting;
  add_thing(ground_pose(60, -7, 0));
  pass("b2", "--map parent/map.cairn");
  pass("b3", "--map b2/map.cairn");
  cairn("map merge a2/map.cairn b2/map.cairn --parent parent/map.cairn --output ab.cairn");
  for (const std::string maps : {"ab.cairn b3/map.cairn", "b3/map.cairn ab.cairn"}) {
    cairn("map merge " + maps + " --parent b2/map.cairn --output late.cairn");
    EXPECT_EQ(count_near("late.cairn", {30, 7, -0.3}), 1);
    EXPECT_EQ(count_near("late.cairn", {60, -7, -0.3}), 1);
    EXPECT_EQ(boxes_in("late.cairn"),
              boxes_in("ab.cairn") + boxes_in("b3/map.cairn") - boxes_in("b2/map.cairn"));
  }
}

TEST_F(MapAncestry, AStrangerThatWasMergedInCanComeBack) {
  pass("s", "--start-pose '30 -20 2'");
  pass("s2", "--map s/map.cairn --start-pose '30 -20 2'");
  cairn("map merge a/map.cairn s/map.cairn --output as.cairn");
  cairn("map merge as.cairn s2/map.cairn --parent s/map.cairn --output late/map.cairn");
  EXPECT_LT(worst_object_m("late"), 0.5);
  EXPECT_NEAR(map_in("late/map.cairn").objects.size(), map_in("as.cairn").objects.size(), 1);
  EXPECT_EQ(map_in("late/map.cairn").objects.at(nth(5)).deployments_seen, 5);
}

TEST_F(MapAncestry, MapsWithoutAHistoryAreJudgedByTheirObjects) {
  const Path half = straight_path(0, 30);
  drive("a", half, odometry_of(half), "--map parent/map.cairn");
  drive("b", half, odometry_of(half), "--map parent/map.cairn");
  for (const std::string name : {"first", "parent", "a", "b"}) {
    msg::LongTermMap map = read_map(path(name + "/map.cairn"));
    map.clear_history();
    write_map(path(name + ".cairn"), map);
  }
  expect_refusal("map merge a.cairn b.cairn --parent first.cairn --output ab.cairn",
                 "counted twice");
  cairn("map merge a.cairn b.cairn --parent first.cairn --parent parent.cairn --output ab.cairn");
  EXPECT_EQ(boxes_in("ab.cairn"),
            boxes_in("a.cairn") + boxes_in("b.cairn") - boxes_in("parent.cairn"));
}

TEST_F(MapAncestry, SitesAreKeptApart) {
  expect_refusal("run simulated --output x --map a/map.cairn --site Depot", "is of site 'Yard'");
  pass("depot", "--site Depot");
  expect_refusal("map merge a/map.cairn depot/map.cairn --output x.cairn", "cairn map site");
}

using UnmappedSeries = EndToEnd;

TEST_F(UnmappedSeries, AnUnknownStartDefinesTheFirstFrame) {
  cairn(
      "series simulated 1 2 --deployment {deployment} --set source.frames=120 --set "
      "source.tracks=100 --start-pose unknown --output out");
  EXPECT_THAT(printed_, testing::ContainsRegex("defines its frame.*Recognised the place"));
}

}  // namespace
}  // namespace cairn::test
