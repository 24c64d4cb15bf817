#pragma once

#include "core/estimation/factor_graph.h"

namespace cairn {

/// Takes the box to show an image that is this much earlier. Its surface points stay where they
/// are. Requires keyframes with times.
void move_back_in_time(const FactorGraph& graph, std::int64_t by_ns, BoxObservation& box);

/// The same for all of an object's boxes. The object moves with them, as a start for a new fit.
void move_back_in_time(const FactorGraph& graph, std::int64_t by_ns, Object& object);

/// How much the errors of the edges change from one box to the next, in squared sigmas and
/// robustly. The misfit of a real shape changes slowly and drops out, while a wrong pose shows.
double jitter_of_boxes(const FactorGraph& graph, const Object& object);

}  // namespace cairn
