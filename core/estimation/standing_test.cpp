#include "core/estimation/standing_test.h"

#include <algorithm>
#include <cmath>
#include "core/estimation/graph_problem.h"
#include "core/estimation/object_gate.h"

namespace cairn {
namespace {

/// The logarithm of how many times further the points lie than the fit's visible side, if there are
/// enough to tell.
std::optional<double> log_range_ratio(const FactorGraph& graph, const Object& with_points,
                                      const Ellipsoid& fit) {
  constexpr std::size_t kMinPoints = 3;
  std::vector<double> ratios;
  for (const BoxObservation& box : with_points.boxes) {
    const Eigen::Vector3d eye =
        graph.map_from_body(box) * graph.rig[box.camera].body_from_camera.translation();
    const Eigen::Vector3d sight = (fit.centre() - eye).normalized();
    const double reach_m = Reach(fit.semi_axes().transpose() * sight, with_points.boxiness()).value;
    const double centre_m = (fit.centre() - eye).norm();
    for (const SurfacePoint& point : box.points) {
      const double range_m =
          (graph.keyframes[box.keyframe].map_from_body * point.in_keyframe - eye).norm();
      // The visible side runs from the nearest point to about the centre.
      ratios.push_back(std::log(range_m / std::clamp(range_m, centre_m - reach_m, centre_m)));
    }
  }
  if (ratios.size() < kMinPoints) return std::nullopt;
  const auto median = ratios.begin() + std::ssize(ratios) / 2;
  std::ranges::nth_element(ratios, median);
  return *median;
}

}  // namespace

StandingTest test_standing(FactorGraph& graph, ObjectId id) {
  constexpr double kLoosening = 20;
  constexpr double kAllowedSigmas = 2;
  constexpr double kAllowedParallaxError = 0.2;
  constexpr double kAllowedRangeError = 0.15;
  Object& object = graph.objects.at(id);
  const Object original = object;
  if (!object.shape || !original.shape) return {};
  const ShapePrior& shape = *original.shape;
  if (!shape.is_size_unknown) object.shape->sigmas_m *= kLoosening;
  for (BoxObservation& box : object.boxes) box.points.clear();
  GraphProblem problem(graph, {.objects = {id}});
  problem.clear_outliers();
  const double cost = problem.solve({.function_tolerance = 1e-2, .max_iterations = 15}).cost;
  problem.write_back();
  const Ellipsoid fit = std::exchange(object, original).ellipsoid;

  StandingTest test{.fit = fit, .error_per_box = error_per_box(graph, original, cost)};
  const double too_tall = std::log(fit.extents().z() / shape.extents_m.z());
  const std::optional<double> too_near = log_range_ratio(graph, original, fit);
  test.is_shown_by_stereo = too_near && std::abs(*too_near) <= kAllowedRangeError;
  // Points that disagree may be the background's. They are believed if they give a likelier height.
  const bool is_refuted = too_near && std::abs(too_tall + *too_near) < std::abs(too_tall);
  const bool has_usual_height =
      std::abs(too_tall) <= kAllowedParallaxError + kAllowedSigmas * shape.log_extent_sigmas().z();
  test.stands =
      test.is_shown_by_stereo || (!is_refuted && has_usual_height && !shape.is_size_unknown);
  return test;
}

bool has_outgrown_its_boxes(const FactorGraph& graph, const Object& object) {
  constexpr double kMostTimesSeen = 3;
  if (!object.shape || !object.shape->is_size_unknown) return false;
  double seen_m = 0;
  for (const BoxObservation& box : object.boxes) {
    const Camera& camera = graph.rig[box.camera];
    const double angle =
        (box.box.sizes().array() / Eigen::Array2d(camera.fx, camera.fy)).maxCoeff();
    const Pose camera_from_keyframe = (box.keyframe_from_body * camera.body_from_camera).inverse();
    for (const SurfacePoint& point : box.points)
      seen_m = std::max(seen_m, angle * (camera_from_keyframe * point.in_keyframe).z());
  }
  return seen_m > 0 && object.ellipsoid.extents().maxCoeff() > kMostTimesSeen * seen_m;
}

}  // namespace cairn
