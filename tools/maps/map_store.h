#pragma once

#include <filesystem>
#include "core/mapping/site_prior.h"

namespace cairn {

LongTermMap load_map(const std::filesystem::path& path);

/// Writes the map, and says so. A map that is there already is first copied; any other file is
/// refused, since it may be an input.
void save_map(const LongTermMap& map, const std::filesystem::path& path);

/// Throws InputError if the map at `path` is a relative of `map` and knows something that it lacks.
void check_not_outdated(const LongTermMap& map, const std::filesystem::path& path);

/// Writes text that was made from a map, or prints it if `path` is empty. Refuses to replace a map.
void save_text(const std::string& text, const std::filesystem::path& path);

}  // namespace cairn
