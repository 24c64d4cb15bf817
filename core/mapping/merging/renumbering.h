#pragma once

#include "core/mapping/merging/map_merging.h"

namespace cairn {

/// A merge gives fresh ids to the second map's new objects. So if a map took in `parent` by such a
/// merge, only the ids below some limit still mean the same in both.
struct SharedIds {
  ObjectId in_first = 0;
  ObjectId in_second = 0;
};

/// Pairs the parent's objects from those limits on by their places, and renumbers `second` and
/// `parent` so that an id of the parent means the same object in all three maps.
void renumber_like(const LongTermMap& first, LongTermMap& second, LongTermMap& parent,
                   const SharedIds& shared, double map_sigma_m);

/// Stands in for a common ancestor that is not at hand, and renumbers `second` to match. It holds
/// the less observed of each two objects, so a merge keeps the other and counts nothing twice.
LongTermMap stand_in_parent(const LongTermMap& first, LongTermMap& second, ObjectId shared_below,
                            double map_sigma_m);

}  // namespace cairn
