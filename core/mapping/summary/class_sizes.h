#pragma once

#include "core/mapping/site_prior.h"

namespace cairn {

/// The map's priors, with the sizes that its objects have. Each object counts by how well its own
/// measurements gave each extent, so the prior that it was mapped with does not come back.
std::map<std::string, ShapePrior> measured_priors(const LongTermMap& map);

}  // namespace cairn
