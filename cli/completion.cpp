#include <fmt/format.h>

#include <iostream>

#include "cli/builtin_nodes.h"
#include "cli/commands.h"
#include "cli/inspect.h"
#include "cli/pipeline_flags.h"
#include "engine/config/pipeline_file.h"

namespace cairn {
namespace {

using Words = std::vector<std::string>;

Words run_flags(const std::string& pipeline) {
  CLI::App parser;
  RunRequest unused;
  add_pipeline_flags(parser, load_pipeline(pipeline).arguments, unused);
  return long_flags(parser);
}

/// Leaves out the nodes of plugins: pressing Tab must not run their code.
Words settable_keys(const std::string& pipeline) {
  const std::vector<NodeType> types = builtin_node_types();
  Words keys;
  for (const NodeEntry& node : load_pipeline(pipeline).nodes) {
    const auto type = std::ranges::find(types, node.type.text, &NodeType::name);
    if (type == types.end()) continue;
    for (const auto& spec : type->parameters) keys.push_back(node.name + "." + spec.name + "=");
  }
  return keys;
}

/// What may follow the words `before`.
Words candidates(const CLI::App& app, const Words& before, bool wants_flag) {
  const CLI::App* command = &app;
  std::size_t used = 0;
  for (; used < before.size() && !command->get_subcommands({}).empty(); ++used) {
    command = command->get_subcommand(before[used]);
  }
  const std::string name = used == 1 ? before[0] : "";
  const bool takes_pipeline = name == "run" || name == "check" || name == "graph";
  if (takes_pipeline && before.size() > 1) {
    if (before.back() == "--set") return settable_keys(before[1]);
    if (wants_flag && name == "run") return run_flags(before[1]);
  }
  if (wants_flag) return name == "inspect" ? inspect_flags() : long_flags(*command);
  if (used < before.size()) return {};
  if (takes_pipeline || name == "series") return predefined_pipelines();
  if (name == "nodes") return names_of(builtin_node_types());
  Words commands;
  for (const CLI::App* child : command->get_subcommands({})) {
    if (!child->get_group().empty()) commands.push_back(child->get_name());
  }
  return commands;
}

}  // namespace

/// A hidden command for cli/completion.bash. It reads the words typed so far, one on each line, and
/// prints the ways to complete the last.
void add_completion_command(CLI::App& app) {
  app.add_subcommand("completion")->group("")->callback([&app] {
    Words words;
    for (std::string word; std::getline(std::cin, word);) words.push_back(word);
    if (words.empty()) return;
    const std::string begun = words.back();
    words.pop_back();
    for (const std::string& word : candidates(app, words, begun.starts_with('-'))) {
      if (word.starts_with(begun)) fmt::print("{}\n", word);
    }
  });
}

}  // namespace cairn
