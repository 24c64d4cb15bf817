#include "core/estimation/two_phase.h"

namespace cairn {

Adjustment adjust_in_two_phases(FactorGraph& graph, const Scope& scope,
                                const TwoPhaseOptions& options) {
  GraphProblem problem(graph, scope);
  problem.clear_outliers();
  Adjustment adjustment;
  const SolveResult first = problem.solve(options.first);
  adjustment.cost_with_outliers = first.cost;
  adjustment.outliers = problem.flag_outliers(options.outliers);
  if (adjustment.outliers > 0) problem.restart();
  const bool is_solved = adjustment.outliers == 0 &&
                         first.status == SolveResult::Status::kConverged &&
                         options.first.function_tolerance <= options.second.function_tolerance;
  adjustment.status = is_solved ? first.status : problem.solve(options.second).status;
  problem.write_back();
  return adjustment;
}

}  // namespace cairn
