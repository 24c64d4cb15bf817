#pragma once

#include <string>
#include "core/mapping/site_prior.h"
#include "schemas/long_term_map.pb.h"

namespace cairn {

/// What people may want to read or edit, and the map itself for `import_map`.
std::string map_as_json(const msg::LongTermMap& map);

/// RFC 7946: a point for each object, and a polygon for each region.
std::string map_as_geojson(const LongTermMap& map, const Georeference& earth);

/// An ASCII mesh of the ellipsoids, coloured by class.
std::string map_as_ply(const msg::LongTermMap& map);

}  // namespace cairn
