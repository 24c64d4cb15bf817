#pragma once

#include "core/estimation/factor_graph.h"

namespace cairn {

/// An upright ellipsoid is the same after half a turn. This gives the prior's mean, turned by as
/// many of those as make `current` likeliest.
///
/// That need not be the nearest yaw. The mean lacks the shape prior, so it can lie radians away
/// along a direction in which the boxes trade yaw against width.
Ellipsoid mean_for(const LongTermPrior& prior, const Ellipsoid& current);

}  // namespace cairn
