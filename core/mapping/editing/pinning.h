#pragma once

#include "core/mapping/site_prior.h"

namespace cairn {

// Most of an object's error is drift that its neighbours share, so pins bend the map around them.
// The bend depends only on which pins there are, not on their order. To change them:
//
//     release_pins(map);
//     map.objects.at(id).edits.pin = Pin{position};
//     apply_pins(map);

/// Moves the map back to where it would be without pins. They stay on their objects.
void release_pins(LongTermMap& map);

/// For a released map. Fixes each pinned object, and moves its neighbours by the part of its offset
/// that they share, fading towards the anchor. They stay if the map's uncertainty does not explain
/// the offset.
void apply_pins(LongTermMap& map);

/// Takes the bend of `pinned` out of another map that was laid on it.
void unbend_like(const LongTermMap& pinned, LongTermMap& map);

/// Whether the map's uncertainty explains that the object was surveyed at `position`.
bool is_within_uncertainty(const MapObject& object, const Eigen::Vector3d& position,
                           double sigma_m);

/// Puts the pinned objects back where they were surveyed, after a deployment.
void hold_pins(LongTermMap& map);

}  // namespace cairn
