#pragma once

#include <string>
#include <vector>

#include "engine/pipeline.h"

namespace cairn {

/// The names of the pipelines that ship with the program, sorted.
std::vector<std::string> predefined_pipelines();

/// Reads a predefined pipeline or a TOML file, with everything it includes.
Pipeline load_pipeline(const std::string& name_or_file);

}  // namespace cairn
