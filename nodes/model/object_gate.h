#pragma once

#include "nodes/model/factor_graph.h"

namespace cairn {

/// The 99% point of the chi-square distribution with three degrees of freedom.
constexpr double kSameObjectGate = 11.3;
/// Objects further apart are not worth testing.
constexpr double kObjectSearchRadiusM = 20;

/// The covariance of an object's centre if the poses were exact.
Eigen::Matrix3d centre_covariance_given_poses(FactorGraph& graph, ObjectId id);

/// The squared Mahalanobis distance between two estimates of one object, whose centres differ by
/// `covariance` and by what the misfit between an ellipsoid and a real shape adds. Unlike a fixed
/// distance, this keeps neighbouring trees apart and the two ends of a car together.
double squared_object_distance(const Ellipsoid& a, const Ellipsoid& b,
                               const Eigen::Matrix3d& covariance);

/// Two boxes in one image show two objects, unless the detector doubled one.
bool seen_side_by_side(const Object& a, const Object& b);

/// Whether the object's boxes are those of something that stands still. A thing that moves along
/// with the robot, or towards it, looks just like a standing one of another size; so the test is
/// whether parallax alone gives the object a height that its class allows.
bool stands_still(FactorGraph& graph, ObjectId id);

/// The cheap test before the gate: of one class, and within the search radius.
inline bool may_be_one(const std::string& label_a, const Ellipsoid& a, const std::string& label_b,
                       const Ellipsoid& b) {
  return (a.centre() - b.centre()).norm() <= kObjectSearchRadiusM && label_a == label_b;
}

}  // namespace cairn
