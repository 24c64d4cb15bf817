#pragma once

#include <optional>
#include <vector>

#include "nodes/model/factor_graph.h"

namespace cairn {

/// The boxes that `from` got since `first_keyframe` showed `to`, or no known object.
struct Reassignment {
  ObjectId from = 0;
  std::optional<ObjectId> to{};
  int first_keyframe = 0;
};

/// The robot has recognised a place, and it is not where the robot thought it was.
struct Relocalization {
  Pose map_from_body = Pose::Identity();  ///< Of the current keyframe.
  /// The keyframes from this one on move with the current one. 0 means that the start was wrong.
  int first_keyframe = 0;
  std::vector<Reassignment> reassignments{};
};

}  // namespace cairn
