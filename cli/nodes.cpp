#include <fmt/format.h>

#include "cli/commands.h"
#include "engine/describe.h"
#include "nodes/builtin_nodes.h"

namespace cairn {

void add_nodes_command(CLI::App& app) {
  const auto name = std::make_shared<std::string>();
  CLI::App* command = app.add_subcommand("nodes", "List the node types, or describe one");
  command->add_option("TYPE", *name, "Show this type's ports and parameters");
  command->callback([name] {
    const std::vector<NodeType> types = builtin_node_types();
    if (!name->empty()) {
      fmt::print("{}", node_reference(types[index_named(types, *name, "node type", {})]));
      return;
    }
    for (const NodeType& type : types) {
      fmt::print("{:20} {:10} {}\n", type.name, kind_name(type.kind), type.help);
    }
  });
}

}  // namespace cairn
