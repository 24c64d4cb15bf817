#pragma once

#include "core/mapping/merging/map_merging.h"

namespace cairn {

struct MapAlignment {
  /// Between their anchors, at the second one.
  Pose first_from_second = Pose::Identity();
  /// Bent to lie on the first map, since each has drifted in its own way. It has no links.
  LongTermMap second_in_first{};
  int shared_objects = 0;
};

/// Lays one map on another by the objects that they share. Nothing if they have no place in common.
std::optional<MapAlignment> align_maps(const LongTermMap& first, const LongTermMap& second,
                                       double map_sigma_m = kUsualMapSigmaM);

}  // namespace cairn
