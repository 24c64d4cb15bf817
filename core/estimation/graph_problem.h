#pragma once

#include <functional>
#include <memory>
#include <span>

#include "core/estimation/scope.h"

namespace cairn {

struct SolveLimits {
  double function_tolerance = 1e-4;
  int max_iterations = 10;
};

struct SolveResult {
  enum class Status { kConverged, kOutOfIterations, kFailed };
  Status status = Status::kConverged;
  double cost = 0;  ///< Half the sum of the robust squared errors; infinite after a failure.
};

/// An observation is an outlier if its error is above the threshold and among the worst `share`.
struct OutlierRules {
  double reprojection_sigmas = 2.0;
  double reprojection_share = 0.1;
  double box_edge_sigmas = 2.5;
  double box_edge_share = 0.25;
};

enum class VariableKind { kPoint, kPose, kObject };

/// A factor's weighted Jacobian by one free variable. `index` is the keyframe for a pose, and
/// otherwise the position in the scope's list.
struct JacobianBlock {
  static constexpr int kMaxRows = 16;

  VariableKind kind = VariableKind::kPose;
  int index = 0;
  Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor, kMaxRows, 9> jacobian;
};

/// A scope of a factor graph as a Ceres problem. It works on its own copy of the variables until
/// `write_back`, and reads and sets the outlier flags in the graph, which must not grow meanwhile.
class GraphProblem {
 public:
  GraphProblem(FactorGraph& graph, const Scope& scope);
  ~GraphProblem();
  GraphProblem(const GraphProblem&) = delete;
  GraphProblem& operator=(const GraphProblem&) = delete;

  /// After a failure the variables are as they are in the graph.
  SolveResult solve(const SolveLimits& limits);

  void clear_outliers();
  /// Flags by the current errors, and returns how many observations it flagged.
  int flag_outliers(const OutlierRules& rules);

  /// Returns to the graph's values.
  void restart();
  /// Stores the values in the graph. The problem must not be used afterwards.
  void write_back();

  /// Visits every factor at the current values. The factors of one point come in a row. Requires
  /// a scope in which the odometry's bias is constant.
  void linearize(const std::function<void(std::span<const JacobianBlock>)>& visit) const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace cairn
