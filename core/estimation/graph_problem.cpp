#include "core/estimation/graph_problem.h"

#include <ceres/loss_function.h>
#include <ceres/manifold.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <algorithm>
#include <array>
#include <deque>
#include <utility>

#include "core/estimation/factors/box_factor.h"
#include "core/estimation/factors/drift_factors.h"
#include "core/estimation/factors/odometry_factor.h"
#include "core/estimation/factors/prior_factors.h"
#include "core/estimation/factors/reprojection_factor.h"
#include "core/estimation/graph_variables.h"
#include "core/estimation/small_bundle.h"
#include "core/estimation/yaw_search.h"

namespace cairn {
namespace {

constexpr int kMaxDensePoses = 30;
constexpr double kReprojectionKneeSigmas = 0.5;

ceres::Problem::Options borrowing_problem_options() {
  ceres::Problem::Options options;
  options.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  options.manifold_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  options.disable_all_safety_checks = true;
  return options;
}

/// The error above which an observation is both beyond `threshold` and among the worst `share`.
double outlier_cutoff(std::vector<double> errors, double threshold, double share) {
  if (errors.empty()) return threshold;
  const auto allowed = static_cast<std::ptrdiff_t>(share * static_cast<double>(errors.size() - 1));
  const auto worst_kept = errors.end() - 1 - allowed;
  std::nth_element(errors.begin(), worst_kept, errors.end());
  return std::max(threshold, *worst_kept);
}

std::map<std::optional<ObjectId>, BoxWeights> weights_by_track(const Object& object,
                                                               const NoiseModel& noise) {
  // The points of a run share the misfit of the shape, which is larger if the class states none.
  const Boxiness boxiness = object.boxiness();
  const double independent_points =
      noise.independent_boxes * (boxiness.plan > 0 || boxiness.profile > 0 ? 2 : 0.3);
  std::map<std::optional<ObjectId>, std::pair<double, double>> counts;
  for (const BoxObservation& box : object.boxes) {
    auto& [boxes, points] = counts[box.track];
    boxes += 1;
    points += static_cast<double>(box.points.size());
  }
  std::map<std::optional<ObjectId>, BoxWeights> weights;
  for (const auto& [track, count] : counts) {
    weights[track] = {noise.independent_boxes / std::max(count.first, noise.independent_boxes),
                      independent_points / std::max(count.second, independent_points)};
  }
  return weights;
}

}  // namespace

class GraphProblem::Implementation {
 public:
  Implementation(FactorGraph& graph, Scope scope)
      : scope_(std::move(scope)), variables_(graph, scope_) {
    double* constant = variables_.pose_step(-1);
    problem_.AddParameterBlock(constant, kPoseStepSize);
    problem_.SetParameterBlockConstant(constant);
    for (std::size_t i = 0; i < scope_.features.size(); ++i) add_feature(graph, i);
    for (std::size_t i = 0; i < scope_.objects.size(); ++i) add_object(graph, i);
    add_motions(graph);
    if (scope_.bounds_drift) add_drift_factors(graph);
    if (graph.start_prior && variables_.is_free(0)) {
      problem_.AddResidualBlock(
          keep(make_pose_prior_factor(*graph.start_prior, graph.keyframes[0].map_from_body)),
          &start_loss_, variables_.pose_step(0));
    }
  }

  SolveResult solve(const SolveLimits& limits) {
    const bool is_small_bundle = problem_.NumResidualBlocks() == 0 && !reprojections_.empty() &&
                                 free_poses() > 0 && free_poses() <= kMaxDensePoses;
    const SolveResult result =
        is_small_bundle ? solve_as_small_bundle(limits) : solve_with_ceres(limits);
    if (result.status == SolveResult::Status::kFailed) variables_.load();
    return result;
  }

  void clear_outliers() {
    for (auto& reprojection : reprojections_) reprojection.observation->outlier = false;
    for (auto& box : boxes_) box.observation->outlier.reset();
  }

  int flag_reprojections(double threshold, double share) {
    std::vector<double> errors;
    for (const auto& reprojection : reprojections_) {
      Eigen::Vector2d residuals;
      reprojection.factor.Evaluate(reprojection.blocks.data(), residuals.data(), nullptr);
      errors.push_back(residuals.norm());
    }
    const double cutoff = outlier_cutoff(errors, threshold, share);
    int flagged = 0;
    for (std::size_t i = 0; i < errors.size(); ++i) {
      if (errors[i] <= cutoff) continue;
      reprojections_[i].observation->outlier = true;
      ++flagged;
    }
    return flagged;
  }

  int flag_box_edges(double threshold, double share) {
    std::vector<double> errors;
    for (const auto& box : boxes_) {
      const Eigen::Vector4d sizes = box.factor.edge_errors(box.blocks.data()).cwiseAbs();
      errors.insert(errors.end(), sizes.begin(), sizes.end());
    }
    const double cutoff = outlier_cutoff(errors, threshold, share);
    int flagged = 0;
    for (std::size_t i = 0; i < boxes_.size(); ++i) {
      EdgeFlags& outlier = boxes_[i].observation->outlier;
      for (int edge = 0; edge < 4; ++edge) {
        if (errors[4 * i + edge] > cutoff) outlier.set(edge);
      }
      // Occlusion explains two edges at most; a box with more shows something else.
      if (outlier.count() > 2) outlier.set();
      if (outlier.any()) ++flagged;
    }
    return flagged;
  }

  void linearize(const std::function<void(std::span<const JacobianBlock>)>& visit) {
    hand_reprojections_to_ceres();
    std::vector<ceres::ResidualBlockId> factors;
    problem_.GetResidualBlocks(&factors);
    std::vector<double*> blocks;
    std::array<JacobianBlock, 2> linear;
    for (const ceres::ResidualBlockId factor : factors) {
      problem_.GetParameterBlocksForResidualBlock(factor, &blocks);
      const int rows = problem_.GetCostFunctionForResidualBlock(factor)->num_residuals();
      if (rows > JacobianBlock::kMaxRows) throw std::logic_error("a factor has too many residuals");
      std::array<double*, 3> jacobians{};
      std::size_t free_blocks = 0;
      for (std::size_t i = 0; i < blocks.size(); ++i) {
        if (problem_.IsParameterBlockConstant(blocks[i])) continue;
        JacobianBlock& block = linear.at(free_blocks++);
        std::tie(block.kind, block.index) = variables_.identify(blocks[i]);
        block.jacobian.resize(rows, problem_.ParameterBlockTangentSize(blocks[i]));
        jacobians.at(i) = block.jacobian.data();
      }
      std::array<double, JacobianBlock::kMaxRows> residuals{};
      double cost = 0;
      if (problem_.EvaluateResidualBlock(factor, true, &cost, residuals.data(), jacobians.data())) {
        visit(std::span(linear).first(free_blocks));
      }
    }
  }

  GraphVariables& variables() { return variables_; }

 private:
  /// A factor that may be an outlier, with what it takes to evaluate and to flag it.
  template <class Factor, class Observation>
  struct Measurement {
    template <class... Arguments>
    Measurement(Observation& flagged, double* landmark, double* pose_step, Arguments&&... arguments)
        : factor(std::forward<Arguments>(arguments)...),
          observation(&flagged),
          blocks{landmark, pose_step} {}

    Factor factor;
    Observation* observation;
    std::array<double*, 2> blocks;
  };

  [[nodiscard]] int free_poses() const { return scope_.end_free - scope_.first_free; }

  SolveResult solve_as_small_bundle(const SolveLimits& limits) {
    SmallBundle bundle{{},
                       kReprojectionKneeSigmas,
                       {variables_.point(0), 3, std::ssize(scope_.features)},
                       {variables_.pose_step(scope_.first_free), kPoseStepSize, free_poses()}};
    bundle.terms.reserve(reprojections_.size());
    for (const auto& reprojection : reprojections_) {
      const int keyframe = reprojection.observation->keyframe;
      bundle.terms.push_back(
          {&reprojection.factor, variables_.identify(reprojection.blocks[0]).second,
           variables_.is_free(keyframe) ? std::optional(keyframe - scope_.first_free)
                                        : std::nullopt});
    }
    return solve_small_bundle(bundle, limits);
  }

  SolveResult solve_with_ceres(const SolveLimits& limits) {
    using Status = SolveResult::Status;
    hand_reprojections_to_ceres();
    ceres::Solver::Options options = solver_options();
    options.function_tolerance = limits.function_tolerance;
    options.max_num_iterations = limits.max_iterations;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem_, &summary);
    if (!summary.IsSolutionUsable() || !std::isfinite(summary.final_cost))
      return {Status::kFailed, std::numeric_limits<double>::infinity()};
    const bool converged = summary.termination_type == ceres::CONVERGENCE;
    return {converged ? Status::kConverged : Status::kOutOfIterations, summary.final_cost};
  }

  void hand_reprojections_to_ceres() {
    if (std::exchange(has_ceres_reprojections_, true)) return;
    for (auto& added : reprojections_)
      problem_.AddResidualBlock(&added.factor, &reprojection_loss_, added.blocks.data(), 2);
  }

  ceres::CostFunction* keep(std::unique_ptr<ceres::CostFunction> factor) {
    return other_factors_.emplace_back(std::move(factor)).get();
  }

  void add_motions(const FactorGraph& graph) {
    if (scope_.motions.empty()) return;
    double* bias = variables_.odometry_bias();
    problem_.AddParameterBlock(bias, OdometryBias::kSize);
    if (scope_.odometry_bias) {
      problem_.AddResidualBlock(keep(make_bias_prior_factor(graph.bias_prior)), nullptr, bias);
    } else {
      problem_.SetParameterBlockConstant(bias);
    }
    for (const int keyframe : scope_.motions) {
      if (!variables_.is_free(keyframe - 1) && !variables_.is_free(keyframe)) continue;
      problem_.AddResidualBlock(keep(make_odometry_factor(graph, keyframe)), nullptr,
                                variables_.pose_step(keyframe - 1), variables_.pose_step(keyframe),
                                bias);
    }
  }

  void add_drift_factors(const FactorGraph& graph) {
    for (const Revisit& revisit : graph.revisits) {
      if (!variables_.is_free(revisit.earlier) && !variables_.is_free(revisit.keyframe)) continue;
      problem_.AddResidualBlock(keep(make_revisit_factor(graph, revisit)), &revisit_loss_,
                                variables_.pose_step(revisit.earlier),
                                variables_.pose_step(revisit.keyframe));
    }
    for (int index = scope_.first_free; index < scope_.end_free; ++index) {
      const Keyframe& keyframe = graph.keyframes[index];
      if (!keyframe.gravity) continue;
      problem_.AddResidualBlock(
          keep(make_gravity_factor(*keyframe.gravity, graph.up, keyframe.map_from_body)), nullptr,
          variables_.pose_step(index));
    }
  }

  void add_feature(FactorGraph& graph, std::size_t index) {
    const FeatureObservation* left = nullptr;
    for (FeatureObservation& observation : graph.features[scope_.features[index]].observations) {
      if (observation.keyframe < scope_.first_observing) continue;
      if (observation.keyframe >= scope_.end_free) break;
      const bool is_match = left != nullptr && left->keyframe == observation.keyframe;
      reprojections_.emplace_back(
          observation, variables_.point(index), variables_.pose_step(observation.keyframe), graph,
          variables_.map_from_anchor(index), observation, is_match ? left : nullptr);
      if (observation.camera == 0) left = &observation;
    }
  }

  void add_object(FactorGraph& graph, std::size_t index) {
    Object& object = graph.objects.at(scope_.objects[index]);
    double* block = variables_.object(index);
    problem_.AddParameterBlock(block, Ellipsoid::kSize, graph.full_rotation ? nullptr : &upright_);
    const auto is_held = [&](const BoxObservation& box) {
      return !variables_.is_free(box.keyframe);
    };
    const auto stride = 1 + std::ranges::count_if(object.boxes, is_held) / scope_.max_held_boxes;
    const auto weights = weights_by_track(object, graph.noise);
    int held = 0;
    for (BoxObservation& observation : object.boxes) {
      if (is_held(observation) && held++ % stride != 0) continue;
      auto& added =
          boxes_.emplace_back(observation, block, variables_.pose_step(observation.keyframe), graph,
                              observation, object.boxiness(), weights.at(observation.track));
      problem_.AddResidualBlock(&added.factor, nullptr, added.blocks.data(), 2);
    }
    if (object.shape && scope_.shape_priors) {
      problem_.AddResidualBlock(keep(make_shape_prior_factor(*object.shape, object.ellipsoid)),
                                nullptr, block);
    }
    if (object.shape && object.shape->heading_sigma_rad > 0 && scope_.shape_priors) {
      problem_.AddResidualBlock(
          keep(make_heading_prior_factor(yaw_of_way(graph, object), object.shape->heading_sigma_rad,
                                         object.ellipsoid)),
          &heading_loss_, block);
    }
    add_long_term_prior(graph, object, block);
  }

  /// Given the nearest ancestor that varies too, or else the marginal.
  void add_long_term_prior(const FactorGraph& graph, const Object& object, double* block) {
    if (!object.long_term) return;
    for (const CentreLink& link : object.ancestors) {
      const auto found = std::ranges::find(scope_.objects, link.parent);
      if (found == scope_.objects.end()) continue;
      const std::optional<LongTermPrior>& parent = graph.objects.at(link.parent).long_term;
      if (!parent) continue;
      problem_.AddResidualBlock(
          keep(make_linked_prior_factor(*object.long_term, object.ellipsoid, link, *parent)),
          nullptr, block, variables_.object(found - scope_.objects.begin()));
      return;
    }
    problem_.AddResidualBlock(
        keep(make_long_term_prior_factor(*object.long_term, object.ellipsoid)), nullptr, block);
  }

  /// One thread and no time limit, or results would not repeat.
  ceres::Solver::Options solver_options() {
    // The start is close, so the first step need not be damped.
    constexpr double kInitialTrustRadius = 1e8;
    ceres::Solver::Options options;
    options.logging_type = ceres::SILENT;
    options.initial_trust_region_radius = kInitialTrustRadius;
    options.sparse_linear_algebra_library_type = ceres::EIGEN_SPARSE;
    const int poses = free_poses();
    if (reprojections_.empty()) {
      const bool is_tiny = poses <= 0 && scope_.objects.size() == 1;
      options.linear_solver_type =
          is_tiny ? ceres::DENSE_NORMAL_CHOLESKY : ceres::SPARSE_NORMAL_CHOLESKY;
      if (is_tiny) options.initial_trust_region_radius = 1e3;
      return options;
    }
    options.linear_solver_type = poses <= kMaxDensePoses ? ceres::DENSE_SCHUR : ceres::SPARSE_SCHUR;
    options.linear_solver_ordering = std::make_shared<ceres::ParameterBlockOrdering>();
    std::vector<double*> blocks;
    problem_.GetParameterBlocks(&blocks);
    for (double* block : blocks) {
      const bool is_point = problem_.ParameterBlockSize(block) == 3;
      options.linear_solver_ordering->AddElementToGroup(block, is_point ? 0 : 1);
    }
    return options;
  }

  Scope scope_;
  GraphVariables variables_;
  ceres::HuberLoss reprojection_loss_{kReprojectionKneeSigmas};
  ceres::HuberLoss revisit_loss_{4};
  ceres::CauchyLoss start_loss_{3};    ///< A start may be further off than its sigmas say.
  ceres::CauchyLoss heading_loss_{3};  ///< Some things do stand askew.
  ceres::SubsetManifold upright_{Ellipsoid::kSize, {Ellipsoid::kPitch, Ellipsoid::kRoll}};
  std::deque<Measurement<ReprojectionFactor, FeatureObservation>> reprojections_;
  std::deque<Measurement<BoxFactor, BoxObservation>> boxes_;
  std::vector<std::unique_ptr<ceres::CostFunction>> other_factors_;
  bool has_ceres_reprojections_ = false;
  ceres::Problem problem_{borrowing_problem_options()};
};

GraphProblem::GraphProblem(FactorGraph& graph, const Scope& scope)
    : implementation_(std::make_unique<Implementation>(graph, scope)) {}

GraphProblem::~GraphProblem() = default;

SolveResult GraphProblem::solve(const SolveLimits& limits) {
  return implementation_->solve(limits);
}

void GraphProblem::clear_outliers() {
  implementation_->clear_outliers();
}

int GraphProblem::flag_outliers(const OutlierRules& rules) {
  return implementation_->flag_reprojections(rules.reprojection_sigmas, rules.reprojection_share) +
         implementation_->flag_box_edges(rules.box_edge_sigmas, rules.box_edge_share);
}

void GraphProblem::restart() {
  implementation_->variables().load();
}

void GraphProblem::write_back() {
  implementation_->variables().store();
}

void GraphProblem::linearize(
    const std::function<void(std::span<const JacobianBlock>)>& visit) const {
  implementation_->linearize(visit);
}

}  // namespace cairn
