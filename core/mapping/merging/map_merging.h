#pragma once

#include <set>

#include "core/mapping/site_prior.h"

namespace cairn {

/// What two maps of a street or a campus still differ by once they are laid on each other.
constexpr double kUsualMapSigmaM = 0.2;

/// Fuses the maps of two robots that both left with `parent`. Each holds the parent's information,
/// so it is subtracted once. Objects that both added are joined. The first map's ids stay; the
/// second's new objects get fresh ones. Links between objects are dropped. The edits of both are
/// kept; where they disagree the first's win, and a line goes to `notes`. The history stays the
/// first's.
LongTermMap merge_maps(LongTermMap first, LongTermMap second, LongTermMap parent,
                       double map_sigma_m = kUsualMapSigmaM,
                       std::vector<std::string>* notes = nullptr);

/// The nearest of the `unpaired` `objects` that may be the same as `object`.
std::optional<ObjectId> counterpart(const MapObject& object,
                                    const std::map<ObjectId, MapObject>& objects,
                                    const std::set<ObjectId>& unpaired, double map_sigma_m);

/// The share of `parent`'s objects that stand in `map` under the same id, in about the same place.
double inherited_share(const LongTermMap& map, const LongTermMap& parent,
                       double map_sigma_m = kUsualMapSigmaM);

}  // namespace cairn
