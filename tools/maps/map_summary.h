#pragma once

#include <string>

#include "schemas/long_term_map.pb.h"

namespace cairn {

/// The count of each class, then a row per object.
std::string describe_map(const msg::LongTermMap& message);

/// The objects that were added, removed, or moved or resized by more than `tolerance_m`. Objects
/// are matched by id, so `after` should descend from `before`.
std::string describe_changes(const msg::LongTermMap& before, const msg::LongTermMap& after,
                             double tolerance_m);

}  // namespace cairn
