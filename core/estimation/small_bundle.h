#pragma once

#include <span>
#include "core/estimation/factors/reprojection_factor.h"
#include "core/estimation/graph_problem.h"

namespace cairn {

/// A few poses and their points, tied by reprojection errors alone.
struct SmallBundle {
  struct Term {
    const ReprojectionFactor* factor = nullptr;
    int point = 0;
    std::optional<int> pose{};  ///< Nothing for a constant one, whose step is zero.
  };

  std::vector<Term> terms;  ///< By point, and then by pose.
  double huber_sigmas = 1;
  Eigen::Map<Eigen::Matrix3Xd> points;
  Eigen::Map<Eigen::Matrix<double, kPoseStepSize, Eigen::Dynamic>> pose_steps;
};

/// Levenberg-Marquardt with a dense Schur complement, as Ceres would do it. Most of a run's
/// adjustments are such bundles, and for factors this cheap, Ceres spends more on keeping its books
/// than on the mathematics. After a failure the variables are of no use.
SolveResult solve_small_bundle(SmallBundle& bundle, const SolveLimits& limits);

}  // namespace cairn
