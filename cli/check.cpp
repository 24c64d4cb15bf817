#include <fmt/format.h>

#include "cli/commands.h"
#include "cli/run_pipeline.h"

namespace cairn {

void add_check_command(CLI::App& app) {
  const auto request = std::make_shared<RunRequest>();
  CLI::App* command = app.add_subcommand("check", "Check a pipeline without running it");
  command->add_option("PIPELINE", request->pipeline, "A file or a predefined name")->required();
  add_set_option(*command, request->overrides);
  command->callback([request] {
    const Graph graph = check_pipeline(request->pipeline, request->overrides);
    fmt::print("{} is valid: {} nodes, {} edges\n", request->pipeline, graph.nodes.size(),
               graph.edges.size());
  });
}

}  // namespace cairn
