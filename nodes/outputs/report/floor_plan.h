#pragma once

#include "nodes/outputs/report/page.h"

namespace cairn::report {

/// A picture of the site from above, for the page. `yaml` describes it as ROS's map server expects:
/// by `image`, `resolution` and `origin`. Null for an empty path. Throws InputError.
Json floor_plan_json(const std::filesystem::path& yaml);

}  // namespace cairn::report
