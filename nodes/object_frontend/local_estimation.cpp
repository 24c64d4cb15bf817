#include "nodes/object_frontend/local_estimation.h"

#include <algorithm>
#include <limits>
#include <numbers>

#include "core/estimation/object_gate.h"
#include "core/estimation/two_phase.h"
#include "core/estimation/yaw_search.h"

namespace cairn {
Ellipsoid initial_ellipsoid(const FactorGraph& graph, const BoxObservation& observation,
                            const ShapePrior& shape, std::optional<double> surface_depth_m) {
  const Camera& camera = graph.rig[observation.camera];
  const Eigen::Array2d angles =
      observation.box.sizes().cwiseMax(1).array() / Eigen::Array2d(camera.fx, camera.fy);
  Eigen::Vector3d extents_m = shape.extents_m;
  double depth_m = extents_m.z() / angles.y();
  if (surface_depth_m) {
    if (shape.is_size_unknown) {
      extents_m = *surface_depth_m * Eigen::Vector3d(angles.x(), angles.x(), angles.y());
    } else if (!observation.cut[1] && !observation.cut[3]) {
      extents_m *= *surface_depth_m / depth_m;
    }
    depth_m = *surface_depth_m + extents_m.head<2>().sum() / 4;
  }
  const Pose map_from_body = graph.map_from_body(observation);
  const Eigen::Vector3d forward = map_from_body.linear().col(0);
  return Ellipsoid::upright(
      map_from_body * camera.body_from_camera * (depth_m * camera.ray(observation.box.center())),
      std::atan2(forward.y(), forward.x()), extents_m);
}

LocalEstimate estimate_locally(FactorGraph& graph, ObjectId id, bool search_yaw) {
  const Object& object = graph.objects.at(id);
  if (search_yaw) choose_yaw(graph, id);
  const Adjustment adjustment =
      adjust_in_two_phases(graph, {.objects = {id}},
                           {.first = {.function_tolerance = 1e-2, .max_iterations = 6},
                            .second = {.function_tolerance = 1e-2, .max_iterations = 6}});
  // Admission asks whether the views fix a position, so here every box counts.
  const NoiseModel noise = graph.noise;
  graph.noise.independent_boxes =
      std::max<double>(noise.independent_boxes, static_cast<double>(object.boxes.size()));
  const Eigen::Matrix3d covariance = covariance_given_poses(graph, id).topLeftCorner<3, 3>();
  graph.noise = noise;
  return {covariance, error_per_box(graph, object, adjustment.cost_with_outliers)};
}

}  // namespace cairn
