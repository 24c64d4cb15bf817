#pragma once

#include "nodes/model/site_prior.h"

namespace cairn {

/// Fuses the maps of two robots that both left with `parent`. Each holds the parent's information,
/// so it is subtracted once. Objects that both added are joined. The first map's ids stay; the
/// second's new objects get fresh ones. Links between objects are dropped.
LongTermMap merge_maps(const LongTermMap& first, const LongTermMap& second,
                       const LongTermMap& parent);

/// Where the second map's frame lies in the first's, from the objects that they share. Nothing if
/// no constellation is common to them.
std::optional<Pose> align_maps(const LongTermMap& first, const LongTermMap& second);

/// The map in another frame, without its links. Requires a turn about z.
LongTermMap operator*(const Pose& a_from_b, LongTermMap map_in_b);

}  // namespace cairn
