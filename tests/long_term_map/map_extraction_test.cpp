#include "nodes/model/summary/map_extraction.h"

#include <gtest/gtest.h>

#include <Eigen/Cholesky>

#include "nodes/model/map_messages.h"
#include "nodes/model/summary/object_marginals.h"
#include "nodes/model/two_phase.h"
#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

/// The inverse of the whole J'J, objects first, with the same weak prior on them.
Eigen::MatrixXd dense_covariance(FactorGraph& graph, const Scope& scope) {
  const Eigen::Index size = graph.ellipsoid_size();
  const Eigen::Index poses_at = size * std::ssize(scope.objects);
  const Eigen::Index points_at = poses_at + 6L * (graph.keyframe_count() - 1);
  const Eigen::Index total = points_at + 3 * std::ssize(scope.features);
  const auto offset = [&](const JacobianBlock& block) {
    if (block.kind == VariableKind::kObject) return size * block.index;
    if (block.kind == VariableKind::kPose) return poses_at + 6L * (block.index - 1);
    return points_at + 3L * block.index;
  };
  Eigen::MatrixXd information = Eigen::MatrixXd::Zero(total, total);
  information.diagonal().head(poses_at) =
      weak_object_information(graph.ellipsoid_size()).replicate(std::ssize(scope.objects), 1);
  GraphProblem(graph, scope).linearize([&](std::span<const JacobianBlock> blocks) {
    for (const JacobianBlock& a : blocks) {
      for (const JacobianBlock& b : blocks) {
        information.block(offset(a), offset(b), a.jacobian.cols(), b.jacobian.cols()) +=
            a.jacobian.transpose().lazyProduct(b.jacobian);
      }
    }
  });
  return information.llt().solve(Eigen::MatrixXd::Identity(total, total));
}

TEST(ObjectMarginals, AreTheBlocksOfTheDenseInverse) {
  for (const bool full_rotation : {false, true}) {
    FactorGraph graph = make_synthetic_graph({.features = 30, .pixel_noise_px = 0.3});
    graph.full_rotation = full_rotation;
    Scope scope = whole_scope(graph);
    scope.motions = {4, 5};
    scope.shape_priors = false;
    const Eigen::MatrixXd dense = dense_covariance(graph, scope);
    const std::vector<Eigen::MatrixXd> marginals = object_marginals(graph, scope);
    ASSERT_EQ(marginals.size(), 3U);
    const Eigen::Index size = graph.ellipsoid_size();
    for (Eigen::Index i = 0; i < 3; ++i) {
      EXPECT_TRUE(marginals[i].isApprox(dense.block(size * i, size * i, size, size), 1e-4));
    }
  }
}

TEST(MapExtraction, RepairsRoundObjectsAndFarFeatures) {
  FactorGraph graph = make_synthetic_graph({});
  Object& ball = graph.objects.at(0);
  ball.ellipsoid = Ellipsoid::upright(ball.ellipsoid.centre(), 0, {1, 1, 1});
  graph.features.push_back({{0, 0, 0}, {{.keyframe = 2, .pixel = {322, 195}}}});
  const Eigen::MatrixXd root =
      extract_long_term_map(graph, {}, {}).objects.at(0).prior.covariance_root;
  ASSERT_TRUE(root.allFinite());
  EXPECT_NEAR(root.row(Ellipsoid::kYaw).norm(), 1, 1e-6);
  EXPECT_LT(root.row(0).norm(), 1);
}

TEST(MapExtraction, LeavesTheShapePriorOutOfTheCovariance) {
  FactorGraph loose = make_synthetic_graph({});
  FactorGraph tight = loose;
  tight.objects.at(0).shape = ShapePrior{{1.4, 0.7, 1}, {0.001, 0.001, 0.001}};
  EXPECT_EQ(extract_long_term_map(loose, {}, {}).objects.at(0).prior.covariance_root,
            extract_long_term_map(tight, {}, {}).objects.at(0).prior.covariance_root);
}

TEST(MapExtraction, BothPriorsTogetherGiveTheEstimateBack) {
  FactorGraph graph = make_synthetic_graph({.box_noise_px = 3});
  adjust_in_two_phases(graph, whole_scope(graph), {});
  SitePrior prior = synthetic_prior();
  prior.map = from_message(to_message(extract_long_term_map(graph, {}, {})));
  const Ellipsoid estimate = graph.objects.at(2).ellipsoid;
  ASSERT_FALSE(prior.map.objects.at(2).prior.mean.parameters.isApprox(estimate.parameters, 1e-3));

  graph.objects = {{2, prior.mapped_object(2)}};
  adjust_in_two_phases(graph, {.objects = {2}}, {.second = {1e-12, 20}});
  EXPECT_TRUE(graph.objects.at(2).ellipsoid.parameters.isApprox(estimate.parameters, 1e-5));
}

TEST(MapExtraction, KeepsUnseenObjectsAndTightensSeenOnes) {
  FactorGraph graph = make_synthetic_graph({});
  SitePrior prior = synthetic_prior();
  prior.map = from_message(to_message(extract_long_term_map(graph, {}, {})));
  graph.objects.erase(1);
  graph.objects.at(0).long_term = prior.map.objects.at(0).prior;

  const LongTermMap next = extract_long_term_map(graph, prior.map, {});
  EXPECT_EQ(to_message(next).objects(1).SerializeAsString(),
            to_message(prior.map).objects(1).SerializeAsString());
  EXPECT_EQ(next.objects.at(0).deployments_seen, 2);
  EXPECT_LT(next.objects.at(0).centre_covariance.trace(),
            prior.map.objects.at(0).centre_covariance.trace());
}

}  // namespace
}  // namespace cairn
