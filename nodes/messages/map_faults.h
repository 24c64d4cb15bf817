#pragma once

#include <optional>
#include <string>
#include "schemas/long_term_map.pb.h"

namespace cairn {

/// Why the stages could not rely on this map's sizes, order or numbers. Nothing if they can.
std::optional<std::string> find_map_fault(const msg::LongTermMap& map);

}  // namespace cairn
