#pragma once

#include "core/estimation/factor_graph.h"

namespace cairn {

/// A thing that moves along with the robot, or towards it, fills the same boxes as a standing one
/// of another size and distance. So the boxes are fitted alone, with any size, and that fit is
/// checked: by stereo if there are surface points, and else by the class's height.
struct StandingTest {
  bool stands = true;
  bool is_shown_by_stereo = false;
  Ellipsoid fit{};
  double error_per_box = 0;  ///< Of that fit.
};

/// Leaves the graph as it was.
StandingTest test_standing(FactorGraph& graph, ObjectId id);

/// Boxes that are cut off bound a thing from one side only. If its class has no size either, the
/// fit can grow far beyond all that was seen of it, which is each box's size at the range of its
/// points.
bool has_outgrown_its_boxes(const FactorGraph& graph, const Object& object);

}  // namespace cairn
