#pragma once

#include <ceres/cost_function.h>

#include "core/estimation/factor_graph.h"
#include "core/estimation/factors/pose_step.h"
#include "core/estimation/factors/surface_residual.h"

namespace cairn {

/// Below 1 for a box of a long run, whose boxes and surface points share their errors.
struct BoxWeights {
  double edges = 1;
  double points = 1;
};

/// The bounding box error of one detection, over (ellipsoid, pose step). In the camera's frame, let
/// c be the ellipsoid's centre, A its semi-axes, and n the inward normal of the plane through the
/// camera and one edge of the box. With f the focal length and d the distance to c, that edge costs
///
///     weight * huber( f / d * (n . c - reach(A^T n)) * |n| / sigma )
///
/// The `Reach` of an ellipsoid is |A^T n|. The gap n . c - reach is zero where the plane touches
/// the ellipsoid, as it is for the bounds of the projected conic. Unlike those it exists, with a
/// gradient, when the ellipsoid reaches behind the camera. A fifth residual, 20 * max(0, 1 - |A^-1
/// c|), pushes the camera out of the ellipsoid. Each of the box's surface points adds a
/// `surface_residual`. The factor keeps pointers to its arguments.
class BoxFactor final : public ceres::CostFunction {
 public:
  BoxFactor(const FactorGraph& graph, const BoxObservation& observation,
            const Boxiness& boxiness = {}, const BoxWeights& weights = {});

  bool Evaluate(const double* const* parameters, double* residuals,
                double** jacobians) const override;

  /// The edges' errors in sigmas, before the loss.
  [[nodiscard]] Eigen::Vector4d edge_errors(const double* const* parameters) const;

 private:
  struct View;
  using Residual = ShapeResidual;

  [[nodiscard]] View view_at(const Ellipsoid& ellipsoid, const double* step) const;
  [[nodiscard]] Residual edge_residual(const View& view, int edge) const;
  [[nodiscard]] static Residual inside_residual(const View& view);

  const Camera* camera_;
  const Pose* map_from_base_;
  const BoxObservation* observation_;
  const NoiseModel* noise_;
  Boxiness boxiness_;
  BoxWeights root_weights_;
  Pose base_from_camera_;
};

}  // namespace cairn
