#pragma once

#include "engine/parameters.h"
#include "nodes/optimization/optimizer.h"

namespace cairn {

ParameterTable<OptimizerOptions> optimizer_parameters();

}  // namespace cairn
