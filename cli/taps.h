#pragma once

#include "cli/run_pipeline.h"

namespace cairn {

/// Adds the nodes that --record and --print ask for.
void add_taps(Pipeline& pipeline, const RunRequest& request);

}  // namespace cairn
