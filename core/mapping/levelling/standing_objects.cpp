#include "core/mapping/levelling/standing_objects.h"

#include <Eigen/Cholesky>
#include "core/estimation/two_phase.h"

namespace cairn {
namespace {

/// A robust fit of z over x and y. Across a single row, it takes the plane to be level.
Eigen::Vector3d normal_of_feet(const FactorGraph& graph) {
  constexpr int kRounds = 10;
  constexpr double kSlopeSigma = 0.3;
  constexpr double kFootSigmaShare = 0.15;  // Of the object's height.
  const Eigen::Vector3d origin = graph.objects.begin()->second.ellipsoid.centre();
  Eigen::Vector3d plane = Eigen::Vector3d::Zero();
  for (int round = 0; round < kRounds; ++round) {
    Eigen::Matrix3d hessian =
        Eigen::Vector3d(1, 1, 0).asDiagonal() * (1 / (kSlopeSigma * kSlopeSigma));
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const auto& [id, object] : graph.objects) {
      const Eigen::Vector3d centre = object.ellipsoid.centre() - origin;
      const double height_m = object.ellipsoid.extents().z();
      const Eigen::Vector3d place(centre.x(), centre.y(), 1);
      const double foot_m = centre.z() - height_m / 2;
      const double miss_m = round == 0 ? 0 : foot_m - plane.dot(place);
      const double weight = 1 / (std::pow(kFootSigmaShare * height_m, 2) + miss_m * miss_m);
      hessian += weight * place * place.transpose();
      sum += weight * foot_m * place;
    }
    plane = hessian.ldlt().solve(sum);
  }
  return Eigen::Vector3d(-plane.x(), -plane.y(), 1).normalized();
}

/// Of each object's fit, when it stands along `up`.
std::vector<double> costs_of_standing(const FactorGraph& graph, const Eigen::Vector3d& up) {
  const Pose turn(tilt_for(up));
  FactorGraph turned{graph.rig, graph.noise, false, graph.keyframes, {}, graph.objects};
  for (Keyframe& keyframe : turned.keyframes)
    keyframe.map_from_body = turn * keyframe.map_from_body;
  std::vector<double> costs;
  for (auto& [id, object] : turned.objects) {
    object.ellipsoid = (turn * object.ellipsoid).levelled();
    costs.push_back(adjust_in_two_phases(turned, {.objects = {id}}, {}).cost_with_outliers);
  }
  return costs;
}

}  // namespace

std::optional<Eigen::Vector3d> up_by_standing_objects(const FactorGraph& graph, double least_rad) {
  constexpr std::size_t kMinObjects = 5;
  // In nats. No one object may decide, since it may lean.
  constexpr double kMostByOne = 2;
  constexpr double kDecisive = 5;
  if (graph.objects.size() < kMinObjects) return std::nullopt;
  const Eigen::Vector3d up = normal_of_feet(graph);
  if (!(std::acos(up.z()) > least_rad)) return std::nullopt;
  const std::vector<double> before = costs_of_standing(graph, Eigen::Vector3d::UnitZ());
  const std::vector<double> after = costs_of_standing(graph, up);
  double gain = 0;
  for (std::size_t i = 0; i < before.size(); ++i)
    gain += std::clamp(before[i] - after[i], -kMostByOne, kMostByOne);
  return gain > kDecisive ? std::optional(up) : std::nullopt;
}

}  // namespace cairn
