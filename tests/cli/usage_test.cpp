#include <gmock/gmock.h>

#include "tests/cli/program.h"

namespace cairn::test {
namespace {

class Usage : public testing::Test {
 protected:
  Usage() {
    folder_.write("flags.toml", R"(description = "Only flags."
      [args]
      start_pose = { help = "Where it starts", type = "list" }
      speed = { type = "number", default = 1.5 })");
  }

  void expect_refusal(const std::vector<std::string>& words, const std::string& message) {
    const Outcome outcome = run_cairn(folder_, words);
    EXPECT_EQ(outcome.status, 2) << message;
    EXPECT_EQ(outcome.out, "");
    EXPECT_THAT(outcome.err, testing::HasSubstr(message));
  }

  void expect_answer(const std::vector<std::string>& words, const std::string& text) {
    const Outcome outcome = run_cairn(folder_, words);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.out, testing::HasSubstr(text));
  }

  ScratchFolder folder_;
};

TEST_F(Usage, BadTomlGivesStatusTwoWithFileAndLine) {
  folder_.write("bad.toml", "description = 'fine'\n[nodes.a\n");
  for (const char* command : {"run", "check", "graph"}) {
    expect_refusal({command, "bad.toml"}, "bad.toml:2: bad TOML");
  }
}

TEST_F(Usage, MistakesGiveStatusTwoAndAFix) {
  expect_refusal({}, "Usage");
  expect_refusal({"rnu"}, "did you mean 'run'?");
  expect_refusal({"run"}, "name the pipeline first");
  expect_refusal({"run", "absent.toml"}, "absent.toml: no such pipeline file");
  expect_refusal({"run", "flags.toml"}, "--start-pose is required");
  expect_refusal({"run", "flags.toml", "--sped", "2"}, "did you mean '--speed'?");
  expect_refusal({"run", "flags.toml", "--speed", "fast"}, "--speed: 'speed' must be a number");
  expect_refusal({"run", "flags.toml", "--threads", "0"}, "--threads");
  expect_refusal({"run", "flags.toml", "--set", "gain=1"}, "expected NODE.KEY=VALUE");
  expect_refusal({"run", "flags.toml", "--start-pose", "-1 2"}, "no node is a source");
  expect_refusal({"nodes", "feature_filtre"}, "did you mean 'feature_filter'?");
}

TEST_F(Usage, HelpComesFromTheDeclarations) {
  expect_answer({"run", "--help"}, "Usage: cairn run PIPELINE");
  expect_answer({"run", "flags.toml", "--help"}, "Where it starts (required)");
  expect_answer({"run", "flags.toml", "--help"}, "(default: 1.5)");
  expect_answer({"nodes"}, "feature_filter");
  expect_answer({"nodes", "feature_filter"}, "Parameters:");
}

}  // namespace
}  // namespace cairn::test
