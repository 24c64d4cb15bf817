#include "tests/cli/end_to_end.h"

namespace cairn::test {
namespace {

using testing::HasSubstr;

class Manual : public EndToEnd {
 protected:
  [[nodiscard]] Outcome manual(const std::string& command, const std::string& target) const {
    return run_program(folder_, {CAIRN_SOURCE_DIR "/scripts/manual", command, target});
  }

  [[nodiscard]] Outcome follow(const std::string& tutorial) const {
    const std::string commands =
        manual("commands", CAIRN_SOURCE_DIR "/docs/getting-started/" + tutorial).out;
    return run_program(folder_, {"/bin/bash", "-eo", "pipefail", "-c",
                                 "cairn() { '" CAIRN_PROGRAM "' \"$@\"; }\n" + commands});
  }
};

TEST_F(Manual, HasNoDeadLinkOrPath) {
  for (const char* check : {"links", "paths"}) {
    const Outcome outcome = manual(check, CAIRN_SOURCE_DIR);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
  }
}

TEST_F(Manual, DeadLinksAndPathsAreFound) {
  folder_.write("README.md", "[a](docs/a.md#gone) [b](docs/b.md) [c](docs/a.md#the-end) `io/x.h`");
  folder_.write("CONTRIBUTING.md", "");
  folder_.write("docs/a.md", "## The `end`\n");
  EXPECT_EQ(manual("links", ".").err,
            "README.md: dead link to docs/a.md#gone\nREADME.md: dead link to docs/b.md#\n");
  EXPECT_EQ(manual("paths", ".").err, "README.md: there is no io/x.h\n");
}

TEST_F(Manual, TheTutorialRunsAndGoesAsItSays) {
  const Outcome outcome = follow("tutorial.md");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("The map bore out the start"));
  EXPECT_THAT(outcome.out, HasSubstr("Recognised the place"));
  EXPECT_THAT(outcome.err, HasSubstr("warning"));
  expect_same_results("quick", "again");
}

TEST_F(Manual, TheTutorialOnLocalisingGoesAsItSays) {
  const Outcome outcome = follow("localise.md");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out,
              testing::ContainsRegex("\"assumed\"\n[^\n]*\"confirmed\"\n[^\n]*\"no\"\n[^\n]*"
                                     "\"confirmed\"\n.*Resumed.*Recognised the place"));
}

TEST_F(Manual, LocalisingWithoutImagesIsOneLineOfIncludes) {
  folder_.write("mine.toml", "include = ['ros2-objects.toml', 'parts/localize.toml']");
  EXPECT_EQ(attempt("check mine.toml").status, 0);
}

TEST_F(Manual, TheSubGraphExampleMapsAsOfflineDoes) {
  ASSERT_EQ(manual("files", CAIRN_SOURCE_DIR "/docs/reference/pipelines.md").status, 0);
  cairn("check admit.toml");
  cairn(
      "check with_features.toml --set tracker/filter.vote_keyframes=3 --set "
      "tracker.orb.max_tracks=200");
  cairn("simulate --output site --deployments 1 --frames 30");
  cairn("run with_features.toml --input site/drive01 --output nested");
  cairn("run offline --input site/drive01 --output flat --set filter.min_parallax_px=3");
  expect_same_results("nested", "flat");
}

TEST_F(Manual, NamesAndTypesOfNodesAreToldApart) {
  folder_.write("mine.toml", "include = 'offline.toml'\nnodes.orb_tracker.max_tracks = 200");
  expect_refusal("check mine.toml", "did you mean the node 'tracker'?");
  expect_refusal("check mine", "did you mean 'mine.toml'?");
  expect_refusal("check offline --set objects.false_place_rate=0.01",
                 "did you mean 'optimizer.false_place_rate'?");
  expect_refusal("nodes tracker", "did you mean 'orb_tracker'?");
  expect_refusal("nodes zmq", "did you mean 'zmq_publish' or 'zmq_sender' or 'zmq_receiver' or");
  expect_refusal("check offline --set orb_tracker.max_tracks=200",
                 "did you mean 'tracker.max_tracks'?");
  expect_refusal("check offline --set ltm_extractor.topology=tree",
                 "did you mean 'extractor.topology'?");
  expect_refusal("check offline --set filter.inputs.keyframes=orb_tracker.keyframes",
                 "did you mean 'tracker'?");
}

}  // namespace
}  // namespace cairn::test
