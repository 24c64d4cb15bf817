#include <gmock/gmock.h>
#include <sys/resource.h>

#include <algorithm>

#include "tests/cli/program.h"

namespace cairn::test {
namespace {

TEST(Plugin, InsertedNodeDecidesWhatIsMapped) {
  const ScratchFolder folder;
  folder.write("p.toml", "plugins = ['" CAIRN_EXAMPLE_PLUGIN R"(']
include = ["simulated.toml"]
nodes.source.frames = 80
nodes.gate = { type = "box_gate", inputs.boxes = { from = "source.boxes", insert = "kept" } }
)");
  const auto objects_with = [&](const std::string& height) {
    const Outcome outcome = run_cairn(
        folder, {"run", "p.toml", "--output", height, "--set", "gate.min_height_px=" + height});
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return std::ranges::count(folder.read(height + "/objects.csv"), '\n') - 1;
  };
  EXPECT_GT(objects_with("0"), 0);
  EXPECT_EQ(objects_with("10000"), 0);
}

TEST(Plugin, ACrashNamesItsNode) {
  const ScratchFolder folder;
  const rlimit no_core_dump{};
  setrlimit(RLIMIT_CORE, &no_core_dump);
  folder.write("p.toml", "include = 'simulated.toml'\nplugins = ['" CAIRN_CRASHING_PLUGIN
                         "']\nnodes.mine.type = 'crash'");
  for (const std::string how : {"write", "abort", "stack"}) {
    const Outcome outcome =
        run_cairn(folder, {"run", "p.toml", "--output", "out", "--set", "mine.how=" + how});
    EXPECT_EQ(outcome.status, -1) << how;
    EXPECT_THAT(outcome.err, testing::HasSubstr("node 'mine' (type crash) crashed with SIG"))
        << how;
  }
}

TEST(Plugin, ReferenceShowsItsOwnMessageType) {
  const ScratchFolder folder;
  EXPECT_THAT(run_cairn(folder, {"nodes", "box_gate", "--plugin", CAIRN_EXAMPLE_PLUGIN}).out,
              testing::HasSubstr("tally (example.BoxTally)"));
}

TEST(Plugin, UnusableLibraryIsNamedWithItsCause) {
  const ScratchFolder folder;
  folder.write("text.so", "This is no library.");
  for (const auto& [library, cause] : std::vector<std::pair<std::string, std::string>>{
           {"absent.so", "is not there"},
           {"text.so", "cannot be loaded"},
           {CAIRN_NO_PLUGIN, "names no node types"},
           {CAIRN_STALE_PLUGIN, "was built for another release"}}) {
    folder.write("p.toml", "include = 'offline.toml'\nplugins = '" + library + "'");
    const Outcome outcome = run_cairn(folder, {"check", "p.toml"});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, testing::HasSubstr("p.toml:2: plugin '" + library));
    EXPECT_THAT(outcome.err, testing::HasSubstr(cause));
  }
}

}  // namespace
}  // namespace cairn::test
