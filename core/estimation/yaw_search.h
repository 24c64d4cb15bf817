#pragma once

#include "core/estimation/factor_graph.h"

namespace cairn {

/// The direction in which the robot travelled while it saw the object, to within a quarter turn.
double yaw_of_way(const FactorGraph& graph, const Object& object);

/// An elongated object has a local minimum at several yaws. Leaves it fitted at the best of them,
/// with the poses constant. Another yaw must be clearly better than the way along which it was
/// passed, since things mostly stand like that. Does nothing to a round object.
void choose_yaw(FactorGraph& graph, ObjectId id);

}  // namespace cairn
