#include "nodes/messages/map_file.h"

#include "io/text/text_file.h"
#include "nodes/messages/map_messages.h"
#include "tests/support/scratch_folder.h"

namespace cairn {
namespace {

// Made from the documented layout with protoc and zlib. Users have such files: never remake it.
constexpr const char* kGoldenMap = CAIRN_SOURCE_DIR "/tests/compatibility/release-0.1/map.cairn";

TEST(MapFile, ReadsAndWritesVersionOne) {
  const msg::LongTermMap map = read_map(kGoldenMap);
  EXPECT_EQ(map.deployments(), 3U);
  EXPECT_EQ(map.next_id(), 12U);
  ASSERT_EQ(map.objects_size(), 1);
  EXPECT_EQ(map.objects(0).label(), "bench");
  EXPECT_THAT(map.objects(0).estimate(), testing::ElementsAre(1.5, -2, 0.5, 0.25, 0, 0, 0));
  const ScratchFolder folder;
  write_map(folder.path() / "map.cairn", map);
  EXPECT_EQ(read_bytes(folder.path() / "map.cairn"), read_bytes(kGoldenMap));
}

TEST(MapFile, ReadsAndWritesVersionTwo) {
  const std::string golden = CAIRN_SOURCE_DIR "/tests/compatibility/map-format-2.cairn";
  const LongTermMap map = from_message(read_map(golden));
  EXPECT_EQ(read_bytes(golden)[8], 2);
  EXPECT_EQ(map.site, "Yard");
  EXPECT_EQ(map.map_from_anchor.translation(), Eigen::Vector3d(621000.37, 3349000.41, 150));
  EXPECT_EQ(map.objects.at(0).edits.name, "gate");
  EXPECT_EQ(map.objects.at(0).shown_label(), "post");
  EXPECT_TRUE(map.objects.at(0).edits.pin);
  EXPECT_TRUE(map.removed.contains(1));
  EXPECT_EQ(map.regions.at("car park").corners.size(), 4U);
  EXPECT_NEAR(map.georeference.value_or(Georeference()).origin.latitude_deg, 30.27, 0.01);
  EXPECT_EQ(map.history.versions.front().made_by, kMadeByEarlierRelease);
  EXPECT_EQ(serialize_map(read_map(golden)), read_bytes(golden));
}

TEST(MapFile, AMapWithoutAHistoryGetsAnIdAndFarObjectsGetAnAnchor) {
  msg::LongTermMap map = read_map(kGoldenMap);
  ASSERT_EQ(map.history_size(), 1);
  EXPECT_NE(map.history(0).id(), 0U);
  map.clear_history();
  map.mutable_objects(0)->set_estimate(1, 3349000.25F);
  map.mutable_objects(0)->set_mean(1, 3349000.5F);
  const msg::LongTermMap migrated = parse_map(serialize_map(map), "map");
  EXPECT_EQ(migrated.objects(0).mean(1), 0.5F);
  EXPECT_EQ(object_rows(migrated).at(0).centre, Eigen::Vector3d(1.5, 3349000.25, 0.5));
  EXPECT_EQ(parse_map(serialize_map(migrated), "map").history(0).id(), migrated.history(0).id());
}

TEST(MapFile, RefusesEveryTruncationAndEveryChangedByte) {
  const ScratchFolder folder;
  const std::string good = read_bytes(kGoldenMap);
  for (std::size_t i = 0; i < good.size(); ++i) {
    std::string changed = good;
    changed[i] ^= 1;
    EXPECT_THROW(read_map(folder.write("map", changed)), InputError) << i;
    EXPECT_THROW(read_map(folder.write("map", good.substr(0, i))), InputError) << i;
  }
}

TEST(MapFile, SaysWhenAMapIsNewer) {
  const ScratchFolder folder;
  std::string bytes = read_bytes(kGoldenMap);
  bytes[8] = 3;
  EXPECT_THAT([&] { read_map(folder.write("map", bytes)); }, refuses_with("version 3, newer"));
}

TEST(MapFile, ABadMapDoesNotReplaceAGoodOne) {
  const ScratchFolder folder;
  const auto path = folder.write("map", read_bytes(kGoldenMap));
  msg::LongTermMap map = read_map(path);
  map.mutable_objects(0)->set_mean(0, std::numeric_limits<float>::quiet_NaN());
  EXPECT_THROW(write_map(path, map), std::runtime_error);
  EXPECT_EQ(read_bytes(path), read_bytes(kGoldenMap));
}

TEST(MapFile, TakesOnlyLinksThatAreCorrelationsAndFormTrees) {
  const ScratchFolder folder;
  const auto write_linked = [&](std::uint32_t parent, float correlation) {
    msg::LongTermMap map = read_map(kGoldenMap);
    map.mutable_objects(0)->set_id(0);
    msg::MapObject& child = *map.add_objects() = map.objects(0);
    child.set_id(1);
    child.mutable_link()->set_parent(parent);
    child.mutable_link()->mutable_correlation()->Resize(9, correlation);
    write_map(folder.path() / "map", map);
  };
  write_linked(0, 0.3F);
  EXPECT_EQ(read_map(folder.path() / "map").objects(1).link().correlation(8), 0.3F);
  EXPECT_THROW(write_linked(0, 0.4F), std::runtime_error);
  EXPECT_THROW(write_linked(1, 0.3F), std::runtime_error);
  EXPECT_THROW(write_linked(2, 0.3F), std::runtime_error);
}

}  // namespace
}  // namespace cairn
