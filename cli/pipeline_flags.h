#pragma once

#include <CLI/CLI.hpp>
#include <span>

#include "cli/run_pipeline.h"

// The flags depend on the pipeline, so a command that runs one parses them in a second step.
namespace cairn {

/// Adds a flag for each of `arguments`, `--set` and `--threads`. Parsing fills `request`.
void add_pipeline_flags(CLI::App& parser, const std::vector<ArgumentEntry>& arguments,
                        RunRequest& request);

std::vector<std::string> long_flags(const CLI::App& command);

/// Returns false, having printed the help, if `words` ask for it.
bool parse_flags(CLI::App& parser, std::span<const std::string> words);

}  // namespace cairn
