#include "tests/cli/end_to_end.h"

namespace cairn::test {
namespace {

using LongTerm = EndToEnd;

/// Objects of one map share its drift, so only a pool of sites says much about coverage.
struct Coverage {
  double inside = 0;
  double objects = 0;

  void add(const nlohmann::json& scores) {
    objects += scores.at("objects").get<double>();
    inside += scores.at("objects").get<double>() * scores.at("inside_95").get<double>();
  }
  [[nodiscard]] double share() const { return inside / objects; }
};

TEST_F(LongTerm, RegionsOf95PercentHoldTheTrueCentres) {
  Coverage after_one;
  Coverage after_four;
  for (const std::string seed : {"1", "2", "3", "4", "5", "6", "7", "8"}) {
    const std::string out = "site" + seed;
    std::string command = "series simulated 1 2 3 4 --deployment {deployment} --threads 1 ";
    command += "--set source.loop_length_m=60 --set source.tracks=150 --truth truth ";
    cairn(command.append("--seed ").append(seed).append(" --output ").append(out));
    after_one.add(eval("objects " + out + "/1/map.cairn truth/objects.csv"));
    after_four.add(eval("objects " + out + "/4/map.cairn truth/objects.csv"));
  }
  EXPECT_GE(after_one.objects, 80);
  const auto honest = testing::AllOf(testing::Ge(0.85), testing::Le(0.99));
  EXPECT_THAT(after_one.share(), honest);
  EXPECT_THAT(after_four.share(), honest);
}

TEST_F(LongTerm, AblationsAreValidPipelines) {
  for (const std::string name : {"no_long_term_map", "no_shape_prior", "no_visual_features"}) {
    cairn("check '" CAIRN_SOURCE_DIR "/pipelines/ablations/" + name + ".toml'");
  }
}

}  // namespace
}  // namespace cairn::test
