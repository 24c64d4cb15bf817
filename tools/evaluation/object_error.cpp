#include "tools/evaluation/object_error.h"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <algorithm>
#include <limits>
#include <set>
#include "io/text/text_file.h"

namespace cairn::eval {
namespace {

constexpr double kChiSquare95 = 7.814728;  // three degrees of freedom

/// The share of the unit ball's volume that `other_from_ball` maps into the unit ball. Integrates
/// over a grid of chords along z, each of which is cut exactly.
double overlap_share(const Eigen::Affine3d& other_from_ball) {
  constexpr int kChords = 64;
  const Eigen::Vector3d direction = other_from_ball.linear().col(2);
  double whole = 0;
  double shared = 0;
  for (int i = 0; i < kChords; ++i) {
    for (int j = 0; j < kChords; ++j) {
      const Eigen::Vector3d foot((2 * i + 1.0) / kChords - 1, (2 * j + 1.0) / kChords - 1, 0);
      const double half = std::sqrt(std::max(0.0, 1 - foot.squaredNorm()));
      const Eigen::Vector3d start = other_from_ball * foot;
      const double middle = -start.dot(direction) / direction.squaredNorm();
      const double inside = std::max(0.0, 1 - (start + middle * direction).squaredNorm());
      const double reach = std::sqrt(inside / direction.squaredNorm());
      whole += 2 * half;
      shared += std::max(0.0, std::min(half, middle + reach) - std::max(-half, middle - reach));
    }
  }
  return shared / whole;
}

const ObjectRow* nearest_of_class(const ObjectRow& estimate, const std::vector<ObjectRow>& truth) {
  const ObjectRow* nearest = nullptr;
  double nearest_m = std::numeric_limits<double>::infinity();
  for (const ObjectRow& candidate : truth) {
    const double distance_m = (candidate.centre - estimate.centre).norm();
    if (distance_m >= nearest_m || lower_case(candidate.label) != lower_case(estimate.label))
      continue;
    nearest = &candidate;
    nearest_m = distance_m;
  }
  return nearest;
}

bool in_95_region(const Eigen::Matrix3d& covariance, const Eigen::Vector3d& error) {
  const Eigen::LLT<Eigen::Matrix3d> factor(covariance);
  return factor.info() == Eigen::Success && error.dot(factor.solve(error)) <= kChiSquare95;
}

}  // namespace

Eigen::Matrix3d semi_axes(const ObjectRow& object) {
  const Eigen::Quaterniond rotation = Eigen::AngleAxisd(object.yaw, Eigen::Vector3d::UnitZ()) *
                                      Eigen::AngleAxisd(object.pitch, Eigen::Vector3d::UnitY()) *
                                      Eigen::AngleAxisd(object.roll, Eigen::Vector3d::UnitX());
  return rotation.toRotationMatrix() * (object.extents_m / 2).asDiagonal();
}

double volume_iou(const ObjectRow& a, const ObjectRow& b) {
  if (a.extents_m.minCoeff() <= 0 || b.extents_m.minCoeff() <= 0) return 0;
  // The grid is finest when it lies in the smaller one.
  const bool a_is_smaller = a.extents_m.prod() <= b.extents_m.prod();
  const ObjectRow& small = a_is_smaller ? a : b;
  const ObjectRow& large = a_is_smaller ? b : a;
  const Eigen::Affine3d large_from_small = Eigen::Affine3d(semi_axes(large)).inverse() *
                                           Eigen::Translation3d(small.centre - large.centre) *
                                           Eigen::Affine3d(semi_axes(small));
  const double shared = overlap_share(large_from_small) * small.extents_m.prod();
  return shared / (small.extents_m.prod() + large.extents_m.prod() - shared);
}

ObjectErrors object_errors(const std::vector<EstimatedObject>& estimates,
                           const std::vector<ObjectRow>& truth, double match_radius_m) {
  ObjectErrors errors;
  std::set<const ObjectRow*> found;
  for (const auto& [estimate, covariance] : estimates) {
    const ObjectRow* match = nearest_of_class(estimate, truth);
    if (match == nullptr) continue;
    const Eigen::Vector3d error = estimate.centre - match->centre;
    errors.centre_m.push_back(error.norm());
    errors.iou.push_back(volume_iou(estimate, *match));
    if (error.norm() < match_radius_m) found.insert(match);
    if (!covariance) continue;
    ++errors.with_covariance;
    if (in_95_region(*covariance, error)) ++errors.inside_95;
  }
  errors.found = found.size();
  return errors;
}

}  // namespace cairn::eval
