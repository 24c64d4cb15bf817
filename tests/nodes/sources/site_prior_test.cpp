#include "engine/runtime/node_harness.h"
#include "io/detections/class_names.h"
#include "nodes/node_types.h"
#include "nodes/sources/class_sets.h"
#include "schemas/long_term_map.pb.h"
#include "tests/support/scratch_folder.h"

namespace cairn {
namespace {

using namespace std::string_literals;

std::filesystem::path bench_map() {
  return CAIRN_SOURCE_DIR "/tests/compatibility/release-0.1/map.cairn";
}

msg::SitePrior first_prior(NodeHarness& node) {
  node.process(0);
  return node.get<msg::SitePrior>("prior").value_or(msg::SitePrior());
}

TEST(SitePrior, SendsTheOutdoorClassesOnce) {
  NodeHarness node(site_prior_node_type());
  const msg::SitePrior prior = first_prior(node);
  ASSERT_EQ(prior.classes_size(), 4);
  EXPECT_EQ(prior.classes(0).label(), "bench");
  EXPECT_THAT(prior.classes(0).extents_m(), testing::ElementsAre(1.8, 0.6, 0.85));
  node.process(1);
  EXPECT_FALSE(node.get<msg::SitePrior>("prior"));
}

TEST(SitePrior, KeepsObjectsWithoutAPriorAndSaysSo) {
  NodeHarness node(site_prior_node_type(),
                   {{"classes", "cars"s}, {"map", bench_map()}, {"start_pose", "3 4 0"s}});
  const msg::SitePrior prior = first_prior(node);
  EXPECT_EQ(prior.map().objects_size(), 1);
  EXPECT_EQ(prior.map_from_start().y(), 4);
  EXPECT_THAT(node.remarks().warnings, testing::ElementsAre(testing::HasSubstr("'bench'")));
}

TEST(SitePrior, SpellsTheMapAsTheUsersClassesDo) {
  const ScratchFolder folder;
  const auto file = folder.write("c.toml", "[Bench]\nextents_m = [1, 1, 1]\nsigmas_m = [1, 1, 1]");
  NodeHarness node(site_prior_node_type(), {{"classes", file.string()}, {"map", bench_map()}});
  EXPECT_EQ(first_prior(node).map().objects().at(0).label(), "Bench");
}

TEST(SitePrior, JoinsAListOfSetsAndBareNames) {
  NodeHarness node(site_prior_node_type(), {{"classes", "cars, outdoor,+traffic cone"s}});
  const msg::SitePrior prior = first_prior(node);
  ASSERT_EQ(prior.classes_size(), 6);
  for (const msg::ClassPrior& shape : prior.classes())
    EXPECT_EQ(shape.is_size_unknown(), shape.label() == "traffic cone") << shape.label();
}

TEST(SitePrior, TheSetsForCocoUseItsNames) {
  const std::vector<std::string> names = read_class_names("coco");
  EXPECT_GE(read_class_list("indoor").size(), 8U);
  EXPECT_GT(read_class_list("coco").size(), read_class_list("indoor").size());
  for (const auto& [label, shape] : read_class_list("coco,indoor,cars"))
    EXPECT_THAT(names, testing::Contains(label));
}

TEST(SitePrior, ClassesOfAMapWithoutPriorsStayEllipsoids) {
  NodeHarness node(site_prior_node_type(), {{"map", bench_map()}});
  const msg::SitePrior prior = first_prior(node);
  for (const msg::ClassPrior& shape : prior.classes())
    EXPECT_EQ(shape.profile_boxiness() == 0, shape.label() == "bench") << shape.label();
}

TEST(SitePrior, RefusesWhatDoesNotFit) {
  const auto open = [](const Parameters& values) {
    return NodeHarness(site_prior_node_type(), values);
  };
  const Parameters misspelt{{"classes", "car"s}};
  const Parameters other_kind{{"map", bench_map()}, {"ellipsoids", "full"s}};
  EXPECT_THAT([&] { open(misspelt); }, refuses_with("cars, coco, indoor, outdoor"));
  EXPECT_THAT([&] { open(other_kind); }, refuses_with("holds upright ellipsoids"));
}

}  // namespace
}  // namespace cairn
