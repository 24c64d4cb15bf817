#pragma once

#include "core/mapping/site_prior.h"
#include "schemas/long_term_map.pb.h"

namespace cairn {

// What a map holds beside its objects: its anchor, name, history, regions and georeference.
void read_site_records(const msg::LongTermMap& message, LongTermMap& map);
void write_site_records(const LongTermMap& map, msg::LongTermMap& message);

/// A map's id as people see it.
std::string format_map_id(MapId id);

/// A name that a person gave. Throws InputError, naming `what` it is, unless it is one short line.
std::string checked_name(std::string_view text, std::string_view what);

}  // namespace cairn
