#pragma once

#include "engine/node.h"

namespace cairn {

/// Gathers what is known before a deployment: class sizes, the map so far, and where it starts.
///
/// Out: `prior` (SitePrior), on the first tick only.
///
/// Choose `ellipsoids = "full"` only where objects lean: upright ones are far better determined.
NodeType site_prior_node_type();

/// The file of a predefined set of classes, or else the file of that name. Throws InputError.
std::filesystem::path find_classes_file(const std::string& name_or_file);

}  // namespace cairn
