#pragma once

#include "nodes/model/relocalization.h"
#include "nodes/model/site_prior.h"

namespace cairn {

/// Moves the latest part of the trajectory, and the objects that only it has seen, to the place
/// that was recognised, and gives boxes to the objects that they turned out to show. This leaves a
/// step in the odometry, which the next global adjustment spreads along the trajectory.
void apply(const Relocalization& relocalization, const SitePrior& prior, FactorGraph& graph);

}  // namespace cairn
