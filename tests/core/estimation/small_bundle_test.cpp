#include <gtest/gtest.h>

#include "core/estimation/graph_problem.h"
#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

double solve_to_the_end(FactorGraph& graph) {
  GraphProblem problem(graph, whole_scope(graph));
  const SolveResult result = problem.solve({.function_tolerance = 1e-10, .max_iterations = 300});
  problem.write_back();
  EXPECT_NE(result.status, SolveResult::Status::kFailed);
  return result.cost;
}

TEST(SmallBundle, FindsTheMinimumThatCeresFinds) {
  for (unsigned seed = 0; seed < 3; ++seed) {
    std::mt19937 random(seed);
    FactorGraph own = make_synthetic_graph({.keyframes = 6, .features = 60, .objects = 0});
    for (Feature& feature : own.features) {
      for (FeatureObservation& observation : feature.observations)
        observation.pixel +=
            random_vector(random, random() % 20 == 0 ? 5 : 0.2).head<2>().cast<float>();
    }
    for (int keyframe = 1; keyframe < own.keyframe_count(); ++keyframe)
      own.keyframes[keyframe].map_from_body =
          own.keyframes[keyframe].map_from_body * random_pose(random, 0.01, 0.05);
    // Any other factor, however weak, leaves the problem to Ceres.
    FactorGraph by_ceres = own;
    by_ceres.keyframes[1].gravity = UpMeasurement{.sigma_rad = 1e6};

    const double cost = solve_to_the_end(by_ceres);
    EXPECT_NEAR(solve_to_the_end(own), cost, 1e-5 * cost);
    const Pose difference =
        own.keyframes.back().map_from_body.inverse() * by_ceres.keyframes.back().map_from_body;
    EXPECT_LT(difference.translation().norm(), 1e-3);
  }
}

}  // namespace
}  // namespace cairn
