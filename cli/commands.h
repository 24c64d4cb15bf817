#pragma once

#include <CLI/CLI.hpp>

// Each function adds one subcommand, whose callback does the work. A callback reports bad input
// by throwing InputError (exit status 2), and a failure by any other exception (status 1).
namespace cairn {

/// The `--set` flag of every command that takes a pipeline.
void add_set_option(CLI::App& command, std::vector<std::string>& overrides);

void add_run_command(CLI::App& app);
void add_series_command(CLI::App& app);
void add_inspect_command(CLI::App& app);
void add_report_command(CLI::App& app);
void add_check_command(CLI::App& app);
void add_graph_command(CLI::App& app);
void add_nodes_command(CLI::App& app);
void add_completion_command(CLI::App& app);
void add_profile_command(CLI::App& app);
void add_map_command(CLI::App& app);
/// These go below the `map` command.
void add_map_editing_commands(CLI::App& map);
void add_keys_command(CLI::App& app);
void add_eval_command(CLI::App& app);
void add_simulate_command(CLI::App& app);

}  // namespace cairn
