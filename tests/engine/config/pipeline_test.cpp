#include <gmock/gmock.h>

#include "engine/config/describe.h"
#include "engine/config/pipeline_file.h"
#include "tests/engine/test_nodes.h"
#include "tests/support/scratch_folder.h"

namespace cairn::test {
namespace {

constexpr const char* kBase = R"(
[args]
output = { type = "path", default = "out" }
pose = { type = "list", optional = true }
[nodes.last]
type = "tunable"
inputs.a = "clock.out"
gain = 2
pose = "${pose}"
file = "${output}/a.txt"
[nodes.clock]
type = "counter"
)";

std::vector<NodeType> pipeline_test_types() {
  NodeType tunable = scripted_type("tunable", {});
  tunable.inputs[0].optional = false;
  tunable.outputs.push_back(Output<google::protobuf::StringValue>{"text", ""}.spec());
  tunable.parameters = {{"gain", "", 1.0, {.min = 0, .max = 10}},
                        {"count", "", std::int64_t{1}, {}},
                        {"mode", "", std::string("fast"), {.choices = {"fast", "exact"}}},
                        {"file", "", std::filesystem::path(), {.required = true}},
                        {"pose", "", std::vector<double>{9}, {}}};
  return {counter_type(1), scripted_type("plain", {}), tunable};
}

/// Builds `text` as main.toml, whose first line includes the base above.
Graph extend(const std::string& text, const ArgumentValues& given = {},
             const std::vector<std::string>& overrides = {}) {
  const ScratchFolder folder;
  folder.write("base.toml", kBase);
  folder.write("main.toml", "include = ['base.toml']\n" + text);
  Pipeline pipeline = load_pipeline(folder.path() / "main.toml");
  for (const std::string& assignment : overrides) apply_override(pipeline, assignment);
  const Arguments arguments(pipeline.arguments, given);
  arguments.require_all();
  return build_graph(pipeline, pipeline_test_types(), arguments);
}

std::string value_of(const Graph& graph, const std::string& parameter) {
  return to_text(graph.nodes.back().parameters.at(parameter));
}

TEST(Pipeline, SourceComesFirstAndAbsentArgsKeepDefaults) {
  const Graph graph = extend("");
  EXPECT_THAT(names_of(graph.nodes), testing::ElementsAre("clock", "last"));
  EXPECT_EQ(value_of(graph, "pose"), "9");
  EXPECT_EQ(value_of(graph, "file"), "out/a.txt");
}

TEST(Pipeline, ADeclaredPriorityOverridesWhatDelaysImply) {
  const std::string feedback =
      "live = true\nnodes.reader = { type = 'plain', inputs.a = { from = 'last.out', delay = 1 } "
      "}\n"
      "nodes.after = { type = 'plain', inputs.a = 'last.out' }";
  const auto in_background = [&](const std::vector<std::string>& overrides) {
    const Graph graph = extend(feedback, {}, overrides);
    std::vector<std::string> names;
    for (std::size_t node = 0; node < graph.nodes.size(); ++node) {
      if (background_nodes(graph)[node]) names.push_back(graph.nodes[node].name);
    }
    return names;
  };
  EXPECT_THAT(in_background({}), testing::UnorderedElementsAre("last", "after"));
  EXPECT_THAT(in_background({"last.priority=foreground"}), testing::IsEmpty());
  EXPECT_THAT(in_background({"last.priority=foreground", "after.priority=background"}),
              testing::ElementsAre("after"));
  EXPECT_THAT([&] { in_background({"after.priority=foreground"}); },
              refuses_with("would wait for 'last'"));
  EXPECT_THAT([&] { in_background({"clock.priority=background"}); },
              refuses_with("sets the clock"));
  EXPECT_THAT([&] { in_background({"last.priority=low"}); }, refuses_with("background"));
}

TEST(Pipeline, ArgsFillListsAndStayText) {
  for (const char* pose : {"1 -2 3.5", "1,-2,3.5", "[1, -2, 3.5]"}) {
    EXPECT_EQ(value_of(extend("", {{"pose", pose}}), "pose"), "1, -2, 3.5");
  }
  EXPECT_EQ(value_of(extend("", {{"output", "a ${pose}"}}), "file"), "a ${pose}/a.txt");
}

TEST(Pipeline, IncluderOverridesTheIncludedAndSetOverridesBoth) {
  EXPECT_EQ(value_of(extend("nodes.last.gain = 3"), "gain"), "3");
  EXPECT_EQ(value_of(extend("nodes.last.gain = 3", {}, {"last.gain=4.5"}), "gain"), "4.5");
}

TEST(Pipeline, NewTypeKeepsTheInputsItHasAndDropsOldParameters) {
  const Graph graph = extend("nodes.last.type = 'plain'");
  EXPECT_EQ(graph.nodes.back().type.name, "plain");
  EXPECT_EQ(graph.edges.size(), 1);
  EXPECT_TRUE(extend("nodes.last = { type = 'plain', inputs.a = '' }").edges.empty());
}

TEST(Pipeline, DrawingsMarkDelayedEdges) {
  const Graph graph = extend("nodes.last.inputs.b = { from = 'last.out', delay = 3 }");
  EXPECT_THAT(to_dot(graph),
              testing::HasSubstr(R"("last" -> "last" [label="out as b, delay 3", style=dashed)"));
  EXPECT_THAT(to_mermaid(graph), testing::HasSubstr(R"(n1 -.->|"out as b, delay 3"| n1)"));
}

TEST(Pipeline, MistakesAreNamedWithFileAndLine) {
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"nodes = = 1", "bad TOML"},
      {"node.last.gain = 1", "unknown key 'node'; did you mean 'nodes'?"},
      {"nodes.last.type = 'tuneable'", "unknown node type 'tuneable'; did you mean 'tunable'?"},
      {"nodes.lost.gain = 1", "node 'lost' needs a type"},
      {"nodes.last.gian = 1", "unknown tunable parameter 'gian'; did you mean 'gain'?"},
      {"nodes.last.gain = 11", "'gain' must be 0 to 10, not '11'"},
      {"nodes.last.gain = nan", "'gain' must be a number"},
      {"nodes.last.gain = [1]", "'gain' takes one value"},
      {"nodes.last.count = 1.5", "'count' must be an integer"},
      {"nodes.last.count = 4294967297", "'count' must be at most"},
      {"nodes.last.mode = 'exakt'", "unknown mode 'exakt'; did you mean 'exact'?"},
      {"nodes.last.file = '${pose}'", "node 'last' needs a value for 'file'"},
      {"nodes.last.file = '${ouput}/x'", "unknown arg 'ouput'; did you mean 'output'?"},
      {"nodes.last.inputs.a = 'clok.out'", "unknown node 'clok'; did you mean 'clock'?"},
      {"nodes.last.inputs.a = 'clock.ot'", "unknown counter output 'ot'; did you mean 'out'?"},
      {"nodes.last.inputs.aa = 'clock.out'", "unknown tunable input 'aa'; did you mean 'a'?"},
      {"nodes.last.inputs.b = 'last.out'", "the cycle last <- last has no delay"},
      {"nodes.last.inputs.b = { from = 'last.out', delay = -1 }", "'delay' must be an integer"},
      {"nodes.last.inputs.b = { from = 'last.text', delay = 1 }",
       "input 'b' takes google.protobuf.Int64Value"},
      {"nodes.more = { type = 'tunable', file = 'f' }",
       "input 'a' of node 'more' is not connected"},
      {"nodes.more.type = 'counter'", "'clock' and 'more' are both sources"},
      {"args.threads = { type = 'integer' }", "the flag --threads is taken"},
      {"args.size = { type = 'numbr' }", "unknown arg type 'numbr'; did you mean 'number'?"},
  };
  for (const auto& mistake : mistakes) {
    EXPECT_THAT(
        [&] { extend(mistake.first); },
        testing::ThrowsMessage<InputError>(testing::HasSubstr("main.toml:2: " + mistake.second)));
  }
}

TEST(Pipeline, MissingRequiredArgNamesItsFlag) {
  EXPECT_THAT(
      [] { extend("args.start_pose = { help = 'Where' }"); },
      testing::ThrowsMessage<InputError>(testing::StrEq("--start-pose is required: Where")));
}

TEST(Pipeline, IncludeLoopIsRejected) {
  const ScratchFolder folder;
  folder.write("a.toml", "include = ['b.toml']");
  folder.write("b.toml", "include = ['a.toml']");
  EXPECT_THAT([&] { load_pipeline(folder.path() / "a.toml"); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("b.toml:1: include loop")));
}

}  // namespace
}  // namespace cairn::test
