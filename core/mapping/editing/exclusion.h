#pragma once

#include "core/mapping/site_prior.h"

namespace cairn {

/// Whether `object` is one of the `removed` ones, seen again.
bool is_among(const MapObject& object, const std::map<ObjectId, MapObject>& removed);

/// Takes out all objects that stand in a region and are not pinned. Returns how many by region.
std::map<std::string, int> clear_regions(LongTermMap& map);

/// Takes out the objects from `first_id` on that a person had removed before. Returns how many.
int drop_removed(ObjectId first_id, LongTermMap& map);

}  // namespace cairn
