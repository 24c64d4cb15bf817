#pragma once

#include <filesystem>
#include "core/mapping/site_prior.h"

namespace cairn {

struct GeoreferenceRequest {
  std::filesystem::path points;
  std::filesystem::path fixes;  ///< A table or a bag.
  std::filesystem::path trajectory;
  std::string fix_topic;
  std::string antenna;       ///< "x y z" in the body.
  double time_offset_s = 0;  ///< Added to the fixes' times.
};

/// Fits the map to surveyed objects or to fixes, and prints the residuals. Throws InputError if
/// they do not fit it.
Georeference find_georeference(const LongTermMap& map, const GeoreferenceRequest& request);

}  // namespace cairn
