#pragma once

#include "core/estimation/factor_graph.h"

namespace cairn {

/// The covariance of an object's parameters if the poses were exact.
Eigen::MatrixXd covariance_given_poses(FactorGraph& graph, ObjectId id);

/// Turns the cost of fitting one object into squared sigmas for each box that counts.
inline double error_per_box(const FactorGraph& graph, const Object& object, double cost) {
  return 2 * cost /
         std::min(static_cast<double>(object.boxes.size()), graph.noise.independent_boxes);
}

/// Two boxes in one image show two objects, unless the detector doubled one.
bool seen_side_by_side(const Object& a, const Object& b);

}  // namespace cairn
