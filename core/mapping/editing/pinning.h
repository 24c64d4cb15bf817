#pragma once

#include "core/mapping/site_prior.h"

namespace cairn {

/// The pin for an object that was surveyed at `position`. Most of an object's error is drift that
/// its neighbours share, so they are to move with it by that part. They stay if the offset is more
/// than the map's uncertainty explains.
Pin pin_for(const MapObject& object, const Eigen::Vector3d& position, double sigma_m);

/// Whether the map's uncertainty explains that the object was surveyed at `position`.
bool is_within_uncertainty(const MapObject& object, const Eigen::Vector3d& position,
                           double sigma_m);

/// Moves the map around the pin by its shift, fading to nothing at the anchor and the other pins.
void bend_towards(const Pin& pin, LongTermMap& map);

/// Bends the map, and fixes the object. An earlier pin of it is undone first.
void pin_object(ObjectId id, Pin pin, LongTermMap& map);

/// Bends the map back, and returns the object to where it was. Does nothing without a pin.
void unpin_object(ObjectId id, LongTermMap& map);

/// Puts the pinned objects back where they were surveyed, after a deployment or a merge.
void hold_pins(LongTermMap& map);

void move_object(const Eigen::Vector3d& shift, MapObject& object);

}  // namespace cairn
