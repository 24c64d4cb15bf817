#pragma once

#include "core/estimation/factor_graph.h"

namespace cairn {

/// Up, along the map's axes, if the objects show that z is off by more than `least_rad`. The plane
/// of their feet proposes it. That plane may be a hillside, so the objects must also fit their
/// boxes clearly better when they stand square to it.
std::optional<Eigen::Vector3d> up_by_standing_objects(const FactorGraph& graph, double least_rad);

}  // namespace cairn
