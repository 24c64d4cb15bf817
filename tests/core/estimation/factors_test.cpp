#include <gtest/gtest.h>

#include "core/estimation/factors/box_factor.h"
#include "core/estimation/factors/drift_factors.h"
#include "core/estimation/factors/odometry_factor.h"
#include "core/estimation/factors/prior_factors.h"
#include "core/estimation/factors/reprojection_factor.h"
#include "tests/support/synthetic_graph.h"

namespace cairn {
namespace {

using Blocks = std::vector<Eigen::VectorXd>;

Eigen::VectorXd evaluate(const ceres::CostFunction& factor, const Blocks& blocks,
                         double** jacobians = nullptr) {
  std::vector<const double*> pointers;
  for (const Eigen::VectorXd& block : blocks) pointers.push_back(block.data());
  Eigen::VectorXd residuals(factor.num_residuals());
  EXPECT_TRUE(factor.Evaluate(pointers.data(), residuals.data(), jacobians));
  return residuals;
}

/// The largest relative difference between the factor's Jacobians and central differences.
double jacobian_error(const ceres::CostFunction& factor, const Blocks& blocks) {
  constexpr double kStep = 1e-6;
  double worst = 0;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    std::vector<double> entries(factor.num_residuals() * blocks[b].size());
    std::vector<double*> jacobians(blocks.size());
    jacobians[b] = entries.data();
    evaluate(factor, blocks, jacobians.data());
    for (Eigen::Index i = 0; i < blocks[b].size(); ++i) {
      Blocks above = blocks;
      Blocks below = blocks;
      above[b][i] += kStep;
      below[b][i] -= kStep;
      const Eigen::VectorXd numeric =
          (evaluate(factor, above) - evaluate(factor, below)) / (2 * kStep);
      for (Eigen::Index row = 0; row < numeric.size(); ++row) {
        const double analytic = entries[row * blocks[b].size() + i];
        worst = std::max(worst, std::abs(analytic - numeric[row]) / (1 + std::abs(analytic)));
      }
    }
  }
  return worst;
}

class Factors : public testing::TestWithParam<unsigned> {
 protected:
  Factors() {
    for (Camera& camera : graph_.rig) {
      camera.body_from_camera = camera.body_from_camera * random_pose(random_, 0.05, 0.1);
    }
    crate().ellipsoid = random_pose(random_, 0.05, 0.1) * crate().ellipsoid;
  }

  Eigen::VectorXd step() {
    Eigen::VectorXd values(kPoseStepSize);
    values << random_vector(random_, 0.05), random_vector(random_, 0.1);
    return values;
  }
  Object& crate() { return graph_.objects.at(0); }

  std::mt19937 random_{GetParam()};
  FactorGraph graph_ = make_synthetic_graph({.seed = GetParam(), .features = 1});
};

TEST_P(Factors, RevisitAndGravityVanishWhereTheStepsMakeThemTrue) {
  const Blocks steps{step(), step()};
  const Pose earlier = apply_step(graph_.pose_of(1), steps[0].data());
  const Pose later = apply_step(graph_.pose_of(7), steps[1].data());
  const auto revisit = make_revisit_factor(
      graph_, {7, 1, earlier.inverse() * later, isotropic_covariance(0.1, 0.01)});
  const auto gravity = make_gravity_factor({later.linear().row(2), 0.01}, Eigen::Vector3d::UnitZ(),
                                           graph_.pose_of(7));
  EXPECT_LT(evaluate(*revisit, steps).norm() + evaluate(*gravity, {steps[1]}).norm(), 1e-9);
  EXPECT_GT(evaluate(*revisit, {steps[1], steps[0]}).norm(), 1);
  EXPECT_GT(evaluate(*gravity, {steps[0]}).norm(), 0.1);
}

INSTANTIATE_TEST_SUITE_P(Seeds, Factors, testing::Range(0U, 5U));

TEST_P(Factors, ReprojectionJacobians) {
  const Feature& feature = graph_.features[0];
  const Pose anchor = graph_.map_from_anchor(feature);
  const ReprojectionFactor left(graph_, anchor, feature.observations[4], nullptr);
  const ReprojectionFactor match(graph_, anchor, feature.observations[5], &feature.observations[4]);
  EXPECT_LT(jacobian_error(left, {feature.point, step()}), 1e-5);
  EXPECT_LT(jacobian_error(match, {feature.point, step()}), 1e-5);
}

TEST_P(Factors, OdometryJacobians) {
  const Eigen::Matrix<double, 6, 6> root =
      Eigen::Matrix<double, 6, 6>::Ones().triangularView<Eigen::Lower>();
  graph_.keyframes[3].stated_covariance = 1e-4 * root * root.transpose();
  EXPECT_LT(jacobian_error(*make_odometry_factor(graph_, 3),
                           {step(), step(), step().head(OdometryBias::kSize)}),
            1e-5);
}

TEST_P(Factors, OdometryVanishesAtTheCorrectedMotion) {
  const OdometryBias bias{{0.03, -0.02, 1e-3, -2e-3, 3e-3}};
  graph_.keyframes[3].map_from_body =
      graph_.keyframes[2].map_from_body * bias.corrected(graph_.keyframes[3].previous_from_body);
  const Eigen::VectorXd still = Eigen::VectorXd::Zero(kPoseStepSize);
  const auto factor = make_odometry_factor(graph_, 3);
  EXPECT_LT(evaluate(*factor, {still, still, bias.values}).norm(), 1e-3);
  EXPECT_GT(evaluate(*factor, {still, still, OdometryBias::Vector::Zero()}).norm(), 1);
}

TEST_P(Factors, BoxJacobians) {
  for (const BoxObservation& box : crate().boxes) {
    EXPECT_LT(jacobian_error(BoxFactor(graph_, box), {crate().ellipsoid.parameters, step()}), 1e-5);
  }
}

TEST_P(Factors, BoxyJacobiansWithSurfacePoints) {
  std::uniform_real_distribution<double> share(0, 1);
  for (BoxObservation& box : crate().boxes) {
    box.keyframe_from_body = random_pose(random_, 0.02, 0.1);
    const Pose keyframe_from_map = graph_.keyframes[box.keyframe].map_from_body.inverse();
    for (int i = 0; i < BoxObservation::kMaxPoints; ++i) {
      box.points.push_back(
          {keyframe_from_map * crate().ellipsoid.centre() + random_vector(random_, 0.5), 0.1});
    }
    const BoxFactor factor(graph_, box, {share(random_), share(random_)}, {0.5, 0.3});
    EXPECT_LT(jacobian_error(factor, {crate().ellipsoid.parameters, step()}), 1e-5);
  }
}

TEST_P(Factors, ACuboidFitsTheBoxOfItsCornersAndAnEllipsoidDoesNot) {
  const Ellipsoid& cuboid = crate().ellipsoid;
  BoxObservation box;
  for (int corner = 0; corner < 8; ++corner) {
    const Eigen::Vector3d point =
        Eigen::AlignedBox3d(-Eigen::Vector3d::Ones(), Eigen::Vector3d::Ones())
            .corner(static_cast<Eigen::AlignedBox3d::CornerType>(corner));
    box.box.extend(graph_.rig[0].project(graph_.map_from_camera(0, 0).inverse() *
                                         (cuboid.centre() + cuboid.semi_axes() * point)));
  }
  const Blocks blocks{cuboid.parameters, Eigen::VectorXd::Zero(kPoseStepSize)};
  EXPECT_LT(evaluate(BoxFactor(graph_, box, {1, 1}), blocks).norm(),
            evaluate(BoxFactor(graph_, box), blocks).norm() / 4);
}

TEST_P(Factors, BoxJacobiansAroundTheCamera) {
  const Ellipsoid around = Ellipsoid::upright(random_vector(random_, 0.2), 0.4, {5, 3, 2});
  const BoxFactor factor(graph_, crate().boxes[0]);
  EXPECT_GT(evaluate(factor, {around.parameters, step()})[4], 0);
  EXPECT_LT(jacobian_error(factor, {around.parameters, step()}), 1e-5);
}

TEST_P(Factors, PriorJacobians) {
  const Ellipsoid& ellipsoid = crate().ellipsoid;
  const LongTermPrior prior{random_pose(random_, 0.1, 0.3) * ellipsoid,
                            Eigen::MatrixXd::Ones(7, 7).triangularView<Eigen::Lower>()};
  const ShapePrior shape = synthetic_prior().classes.at("crate");
  EXPECT_LT(jacobian_error(*make_shape_prior_factor(shape, ellipsoid), {ellipsoid.parameters}),
            1e-5);
  EXPECT_LT(jacobian_error(*make_heading_prior_factor(0.3, 0.1, ellipsoid), {ellipsoid.parameters}),
            1e-5);
  EXPECT_LT(jacobian_error(*make_long_term_prior_factor(prior, ellipsoid), {ellipsoid.parameters}),
            1e-5);
}

TEST_P(Factors, LinkedPriorJacobians) {
  const Ellipsoid& child = crate().ellipsoid;
  const Ellipsoid& parent = graph_.objects.at(1).ellipsoid;
  const Eigen::MatrixXd root = Eigen::MatrixXd::Ones(7, 7).triangularView<Eigen::Lower>();
  const Pose error = random_pose(random_, 0.1, 0.3);
  const auto factor = make_linked_prior_factor(
      {error * child, root}, child, {1, 0.9 * error.linear()}, {error * parent, 2 * root});
  EXPECT_LT(jacobian_error(*factor, {child.parameters, parent.parameters}), 1e-5);
}

TEST(BoxFactor, IsThePixelErrorNearTheOutline) {
  const FactorGraph graph = make_synthetic_graph({.features = 0});
  const Object& crate = graph.objects.at(0);
  BoxObservation box = crate.boxes[0];
  box.box.max().x() += 1;
  const double sigma_px =
      graph.noise.box_sigma_px + graph.noise.box_sigma_share * box.box.sizes().x();
  const Eigen::VectorXd residuals =
      evaluate(BoxFactor(graph, box), {crate.ellipsoid.parameters, Eigen::VectorXd::Zero(6)});
  EXPECT_NEAR(residuals[2] * sigma_px, 1, 0.05);
  EXPECT_NEAR(residuals[0], 0, 1e-9);
}

TEST(BoxFactor, FitsAndPullsAnObjectThatReachesBehindTheCamera) {
  const FactorGraph graph = make_synthetic_graph({.features = 0});
  Ellipsoid bench = Ellipsoid::upright({1.5, 1, 0}, 0, {5, 0.6, 0.8});
  const BoxObservation box = observe(graph, bench, 0).value_or(BoxObservation());
  ASSERT_TRUE(box.cut[0]);
  ASSERT_FALSE(box.cut[2]);
  const BoxFactor factor(graph, box);
  EXPECT_LT(evaluate(factor, {bench.parameters, Eigen::VectorXd::Zero(6)}).norm(), 0.2);

  bench.parameters.y() += 0.3;
  EXPECT_GT(evaluate(factor, {bench.parameters, Eigen::VectorXd::Zero(6)})[2], 2);
  EXPECT_LT(jacobian_error(factor, {bench.parameters, Eigen::VectorXd::Zero(6)}), 1e-5);
}

TEST(SurfaceResidual, VanishesOnTheVisibleSideAndLevelsOffInTheBackground) {
  const auto residual_at = [](double depth_m) {
    return surface_residual({0, 0, 10}, Eigen::Matrix3d::Identity(), {1, 1}, {0.1, 0, depth_m}, 0.1,
                            2)
        .value;
  };
  EXPECT_NEAR(residual_at(9), 0, 1e-9);
  EXPECT_GT(residual_at(8.5), 1);
  EXPECT_LT(residual_at(11), -1);
  EXPECT_LT(std::abs(residual_at(60)), 2 * std::abs(residual_at(11)));
}

TEST(LongTermPriorFactor, IgnoresHalfTurns) {
  const Ellipsoid mean = Ellipsoid::upright({1, 2, 3}, 0.3, {2, 1, 1});
  const Ellipsoid turned = Ellipsoid::upright({1, 2, 3}, 0.3 - std::numbers::pi, {2, 1, 1});
  const auto factor = make_long_term_prior_factor({mean, Eigen::MatrixXd::Identity(7, 7)}, turned);
  EXPECT_LT(evaluate(*factor, {turned.parameters}).norm(), 1e-12);
}

}  // namespace
}  // namespace cairn
