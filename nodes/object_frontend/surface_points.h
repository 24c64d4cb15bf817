#pragma once

#include "core/estimation/factor_graph.h"
#include "nodes/object_frontend/box_matching.h"

namespace cairn {

/// The tracks of a box that seem to lie on its object, the most central first. A box also holds the
/// background and the ground, and things in front. So these are the largest group at about one
/// depth in the middle of the box, if that depth gives the object a size that is not absurd for its
/// class.
std::vector<RangedTrack> tracks_on_object(const LabelledBox& box,
                                          const std::vector<LabelledBox>& all, const Camera& camera,
                                          const ShapePrior& shape);

}  // namespace cairn
