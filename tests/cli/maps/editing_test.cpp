#include "tests/cli/maps/mapped_road.h"

namespace cairn::test {
namespace {

using testing::HasSubstr;
using MapEditing = MappedRoad;

TEST_F(MapEditing, EditsLastThroughDeploymentsAndMerges) {
  const Eigen::Vector3d removed = centre_of("first/map.cairn", nth(2));
  const Eigen::Vector3d pin = centre_of("first/map.cairn", nth(6)) + Eigen::Vector3d(0.1, 0.05, 0);
  cairn(fmt::format("map remove first/map.cairn {} --output edited.cairn", nth(2)));
  cairn(fmt::format("map edit edited.cairn {} --class bollard --name '=Gate, north'", nth(4)));
  cairn(fmt::format("map edit edited.cairn {} --pin '{}'", nth(6), fmt::join(pin, " ")));
  cairn("map region edited.cairn 'car park' --corners '50 -10, 65 10'");
  const std::size_t count = map_in("edited.cairn").objects.size();
  ASSERT_LE(count + 3, map_in("first/map.cairn").objects.size());

  const Outcome next = pass("next", "--map edited.cairn");
  EXPECT_THAT(next.out,
              testing::ContainsRegex(
                  "left out of the map: . in the region 'car park', 1 that had been removed"));
  EXPECT_EQ(next.err, "");
  EXPECT_THAT(folder_.read("next/objects.csv"),
              testing::ContainsRegex(",bollard,.*,\"'=Gate, north\"\n"));
  pass("unaware", "--map first/map.cairn");
  cairn("map merge unaware/map.cairn next/map.cairn --parent first/map.cairn --output a.cairn");
  cairn("map merge next/map.cairn unaware/map.cairn --parent first/map.cairn --output b.cairn");
  cairn("map merge unaware/map.cairn next/map.cairn --output c.cairn");
  pass("last", "--map a.cairn --set optimizer.epoch_keyframes=40");
  for (const char* file : {"next/map.cairn", "a.cairn", "b.cairn", "c.cairn", "last/map.cairn"}) {
    SCOPED_TRACE(file);
    const LongTermMap map = map_in(file);
    EXPECT_NEAR(map.objects.size(), count, 1);
    EXPECT_EQ(count_near(file, removed), 0);
    EXPECT_EQ(map.objects.at(nth(4)).shown_label(), "bollard");
    EXPECT_EQ(map.objects.at(nth(4)).edits.name, "=Gate, north");
    EXPECT_GE(map.objects.at(nth(4)).deployments_seen, 2);
    EXPECT_LT((centre_of(file, nth(6)) - pin).norm(), 1e-4);
    for (const auto& [id, object] : map.objects)
      EXPECT_GT(std::abs(object.estimate.centre().x() - 57.5), 7.5);
  }
}

TEST_F(MapEditing, EditsCanBeUndoneAlsoAcrossAMerge) {
  cairn(fmt::format("map remove first/map.cairn {} --output parent.cairn", nth(2)));
  cairn("map region parent.cairn yard --corners '50 -10, 65 -10, 60 10'");
  pass("robot", "--map parent.cairn");
  cairn(fmt::format("map restore parent.cairn {} --output undone.cairn", nth(2)));
  cairn("map region undone.cairn yard --remove");
  cairn("map merge robot/map.cairn undone.cairn --parent parent.cairn --output merged.cairn");
  const LongTermMap merged = map_in("merged.cairn");
  EXPECT_TRUE(merged.objects.contains(nth(2)));
  EXPECT_TRUE(merged.removed.empty() && merged.regions.empty());
}

TEST_F(MapEditing, APinTakesTheDriftOutOfItsNeighbours) {
  OdometryBias long_steps;
  long_steps.values[OdometryBias::kScale] = 0.015;
  drive("drifted", road_, odometry_of(road_, long_steps));
  const double before_m = worst_object_m("drifted");
  ASSERT_GT(before_m, 0.9);
  const LongTermMap drifted = map_in("drifted/map.cairn");
  const auto& [id, last] = *drifted.objects.rbegin();
  const Eigen::Vector3d centre = last.estimate.centre();
  const Ellipsoid truth = std::ranges::min(
      things_, {}, [&](const Ellipsoid& thing) { return (thing.centre() - centre).norm(); });
  cairn(
      fmt::format("map edit drifted/map.cairn {} --pin '{}'", id, fmt::join(truth.centre(), " ")));
  EXPECT_LT(worst_object_m("drifted"), before_m / 3);
  EXPECT_EQ(pass("next", "--map drifted/map.cairn").err, "");
  EXPECT_LT(worst_error_m("next", road_), before_m / 3);
  EXPECT_LE(map_in("next/map.cairn").objects.size(), drifted.objects.size() + 1);
}

TEST_F(MapEditing, AWrongPinCanBeTakenBackAlsoAcrossAMerge) {
  const LongTermMap before = map_in("first/map.cairn");
  const auto farthest_move_m = [&](const std::string& file) {
    double farthest_m = 0;
    for (const auto& [id, object] : before.objects)
      farthest_m = std::max(farthest_m, (centre_of(file, id) - object.estimate.centre()).norm());
    return farthest_m;
  };
  const std::string edit = fmt::format("map edit pinned.cairn {} --pin ", nth(14));
  const Eigen::Vector3d centre = centre_of("first/map.cairn", nth(14));
  std::filesystem::copy(path("first/map.cairn"), path("pinned.cairn"));
  cairn(fmt::format("{}'{} {}'", edit, centre.x(), centre.y() + 1));
  ASSERT_GT((centre_of("pinned.cairn", nth(13)) - centre_of("first/map.cairn", nth(13))).norm(),
            0.5);
  cairn(edit + "none --output undone.cairn");
  EXPECT_LT(farthest_move_m("undone.cairn"), 1e-4);
  const MapObject released = map_in("undone.cairn").objects.at(nth(14));
  EXPECT_TRUE(
      released.centre_covariance.isApprox(before.objects.at(nth(14)).centre_covariance, 1e-4));
  cairn(fmt::format("{}'{}' --output corrected.cairn", edit, fmt::join(centre, " ")));
  EXPECT_LT(farthest_move_m("corrected.cairn"), 0.02);

  cairn(fmt::format("map edit pinned.cairn {} --name gate --output named.cairn", nth(2)));
  for (const std::string maps : {"named.cairn undone.cairn", "undone.cairn named.cairn"}) {
    cairn("map merge " + maps + " --parent pinned.cairn --output merged.cairn");
    EXPECT_LT(farthest_move_m("merged.cairn"), 0.02);
  }
}

TEST_F(MapEditing, PinsDoNotDependOnTheirOrder) {
  const auto pin = [&](const std::string& file, int n, double across_m) {
    const Eigen::Vector3d centre = centre_of("first/map.cairn", nth(n));
    if (!exists(path(file))) std::filesystem::copy(path("first/map.cairn"), path(file));
    cairn(fmt::format("map edit {} {} --pin '{} {} {}'", file, nth(n), centre.x(),
                      centre.y() + across_m, centre.z()));
  };
  const auto expect_alike = [&](const std::string& one, const std::string& other) {
    for (const auto& [id, object] : map_in(one).objects)
      EXPECT_LT((object.estimate.centre() - centre_of(other, id)).norm(), 1e-3) << one << other;
  };
  pin("a.cairn", 12, 0.8);
  pin("b.cairn", 13, 0.5);
  pin("rival.cairn", 12, -0.8);
  cairn("map merge a.cairn b.cairn --parent first/map.cairn --output ab.cairn");
  EXPECT_THAT(
      attempt("map merge a.cairn rival.cairn --parent first/map.cairn --output won.cairn").err,
      HasSubstr("the pin of object"));
  expect_alike("won.cairn", "a.cairn");
  pin("b.cairn", 12, 0.8);
  expect_alike("b.cairn", "ab.cairn");
  cairn(fmt::format("map edit b.cairn {} --pin none", nth(13)));
  expect_alike("b.cairn", "a.cairn");
}

TEST_F(MapEditing, NoEditIsLostInSilence) {
  cairn(fmt::format("map edit first/map.cairn {} --name gate --output named.cairn", nth(2)));
  cairn(fmt::format("map remove first/map.cairn {} --output removed.cairn", nth(2)));
  EXPECT_THAT(
      attempt("map merge named.cairn removed.cairn --parent first/map.cairn --output m.cairn").err,
      HasSubstr("it stays removed"));
  cairn("map export first/map.cairn --output old.json");
  expect_refusal("map import old.json --output named.cairn", "has changed since the export");
}

TEST_F(MapEditing, APinnedObjectThatHasGoneStaysAndIsNamed) {
  const Eigen::Vector3d centre = centre_of("first/map.cairn", nth(8));
  cairn(fmt::format("map edit first/map.cairn {} --pin '{}' --output map.cairn", nth(8),
                    fmt::join(centre, " ")));
  std::erase_if(things_,
                [&](const Ellipsoid& thing) { return (thing.centre() - centre).norm() < 1; });
  for (int day = 0; day < 4; ++day) {
    EXPECT_THAT(pass(".", "--map map.cairn").err,
                HasSubstr(fmt::format("the pinned object {} should have been seen", nth(8))));
  }
  EXPECT_LT(map_in("map.cairn").objects.at(nth(8)).existence, 0.2);
}

TEST_F(MapEditing, ExportedJsonComesBackWholeAndWithItsEdits) {
  cairn("map transform first/map.cairn --pose '621000.37 3349000.41 150 0.5' --output far.cairn");
  cairn(fmt::format("map remove far.cairn {}", nth(0)));
  cairn("map region far.cairn yard --corners '620000 3348000, 620010 3348010'");
  cairn("map export far.cairn --output far.json");
  cairn("map import far.json --output same.cairn");
  EXPECT_EQ(folder_.read("same.cairn"), folder_.read("far.cairn"));

  nlohmann::json json = nlohmann::json::parse(folder_.read("far.json"));
  nlohmann::json& objects = json["objects"];
  const Eigen::Vector3d moved = centre_of("far.cairn", nth(3)) + Eigen::Vector3d(0.25, 0, 0);
  objects[1]["name"] = "gate";
  objects[1]["class"] = "bollard";
  objects[2]["centre_m"][0] = moved.x();
  objects[3]["pin"] = {{"position_m", objects[3]["centre_m"]}};
  objects.push_back(
      {{"class", "thing"}, {"centre_m", {621001.234, 3349005.678, 150}}, {"extents_m", {1, 1, 2}}});
  objects.erase(0);
  json["regions"].clear();
  folder_.write("edited.json", json.dump());
  cairn("map import edited.json --output edited.cairn");
  const LongTermMap map = map_in("edited.cairn");
  EXPECT_TRUE(map.removed.contains(nth(0)) && map.removed.contains(nth(1)) && map.regions.empty());
  EXPECT_EQ(map.objects.at(nth(2)).edits.name, "gate");
  EXPECT_EQ(map.objects.at(nth(2)).shown_label(), "bollard");
  EXPECT_LT((centre_of("edited.cairn", nth(3)) - moved).norm(), 1e-4);
  EXPECT_TRUE(map.objects.at(nth(4)).edits.pin);
  EXPECT_LT(
      (centre_of("edited.cairn", map.next_id - 1) - Eigen::Vector3d(621001.234, 3349005.678, 150))
          .norm(),
      1e-4);
  EXPECT_NE(map.history.find(map_in("far.cairn").history.id()), nullptr);
}

TEST_F(MapEditing, AMapWrittenByHandCanBeUsed) {
  nlohmann::json objects;
  for (const Ellipsoid& thing : things_) {
    const Eigen::Vector3d centre = thing.centre();
    objects.push_back({{"class", "thing"},
                       {"centre_m", {centre.x(), centre.y(), centre.z()}},
                       {"extents_m", {0.5, 0.5, 1.4}}});
  }
  folder_.write("plan.json", nlohmann::json{{"objects", objects}}.dump());
  cairn("map import plan.json --output plan.cairn");
  EXPECT_THAT(pass("next", "--map plan.cairn --start-pose unknown").out, HasSubstr(", 0 new"));
  EXPECT_LT(worst_error_m("next", road_), 0.3);
}

TEST_F(MapEditing, BadEditsAreRefusedAndNothingIsLost) {
  const std::string bytes = folder_.read("first/map.cairn");
  const std::string edit = fmt::format("map edit first/map.cairn {} ", nth(1));
  expect_refusal(fmt::format("map remove first/map.cairn {} 9999", nth(1)), "no object 9999");
  expect_refusal(edit + "--pin '621000 3349000 150'", "cairn map transform");
  expect_refusal(edit + "--pin 'geo 48 11'", "cairn map georeference");
  expect_refusal(edit + "--name 'M\xFCnchen'", "UTF-8");
  expect_refusal(edit + "--name a --output boxes.csv", "exists and is no map");
  expect_refusal("map region first/map.cairn a --corners '0 0, 5 5, 5 0, 0 5'", "crosses itself");
  expect_refusal("map region first/map.cairn a --corners '0 0, 0 5'", "no area");
  expect_refusal("map transform first/map.cairn --pose '0 0 0 90'", "radians");
  expect_refusal("map transform first/map.cairn --pose '0 0 0 0.6 0 0 0.8'", "stays up");
  expect_refusal("map export first/map.cairn --output m.kml", "unknown ending");
  expect_refusal("map export first/map.cairn --output m.geojson", "cairn map georeference");
  expect_refusal("map export first/map.cairn --output first/map.cairn", "is a map itself");
  const auto expect_bad_json = [&](const std::string& objects, const std::string& message) {
    folder_.write("bad.json", "{\"objects\": [" + objects + "]}");
    expect_refusal("map import bad.json --output first/map.cairn", message);
  };
  expect_bad_json(R"({"id": 4, "center_m": []})",
                  "entry 1 of \"objects\", with the id 4: 'center_m' is not a key");
  expect_bad_json(R"({"name": "a", "name": ""})", "stands twice");
  expect_bad_json(R"({"id": 1}, {"id": 1})", "an earlier entry has this id");
  expect_bad_json("\n{,}", "line 2");
  EXPECT_EQ(folder_.read("first/map.cairn"), bytes);

  const std::string id = fmt::format("{:016x}", map_in("first/map.cairn").history.id());
  cairn(edit + "--name a");
  EXPECT_EQ(folder_.read("first/map." + id + ".cairn"), bytes);
}

TEST_F(MapEditing, ARunKeepsACopyOfEachInputThatItReplaces) {
  const std::string trajectory = folder_.read("first/trajectory.tum");
  const std::string map = folder_.read("first/map.cairn");
  folder_.write("first/map.after-1.cairn", "another");
  cairn(
      "run objects --odometry first/trajectory.tum --detections boxes.csv --calibration calib.txt "
      "--classes classes.toml --map first/map.cairn --output first");
  EXPECT_EQ(folder_.read("first/trajectory.input.tum"), trajectory);
  EXPECT_EQ(folder_.read("first/map.after-1.cairn"), "another");
  EXPECT_EQ(folder_.read("first/map.after-1-2.cairn"), map);
}

}  // namespace
}  // namespace cairn::test
