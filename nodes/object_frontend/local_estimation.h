#pragma once

#include "core/estimation/factor_graph.h"

namespace cairn {

/// An upright ellipsoid of the class's mean extents, facing as the body does, on the ray through
/// the box's centre. It lies just behind `surface_depth_m`, and is scaled to fill the box there.
/// Without that, it lies at the depth where the mean height gives the box's height.
Ellipsoid initial_ellipsoid(const FactorGraph& graph, const BoxObservation& observation,
                            const ShapePrior& shape, std::optional<double> surface_depth_m = {});

struct LocalEstimate {
  Eigen::Matrix3d centre_covariance = Eigen::Matrix3d::Identity();
  /// The robust squared error per box. About 4 if the boxes are as noisy as the model says; far
  /// more if no standing object of this class explains them.
  double error_per_box = 0;
};

/// Fits one object to its boxes and its shape prior, with the poses constant. An elongated object
/// has a local minimum at several yaws; `search_yaw` tries them.
LocalEstimate estimate_locally(FactorGraph& graph, ObjectId id, bool search_yaw);

}  // namespace cairn
