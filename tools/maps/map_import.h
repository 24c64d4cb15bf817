#pragma once

#include <filesystem>
#include "core/mapping/site_prior.h"

namespace cairn {

/// Reads what `map_as_json` wrote. Wherever the file now differs from the map that it carries, that
/// is an edit. A file without that map makes a new one. Throws InputError.
LongTermMap import_map(const std::filesystem::path& path);

}  // namespace cairn
