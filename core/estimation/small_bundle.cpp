#include "core/estimation/small_bundle.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <array>

namespace cairn {
namespace {

using PoseByPoint = Eigen::Matrix<double, kPoseStepSize, 3>;

/// The Gauss-Newton equations at one value of the variables, with the robust weights there.
struct BundleEquations {
  struct Point {
    Eigen::Matrix3d hessian = Eigen::Matrix3d::Zero();
    Eigen::Vector3d gradient = Eigen::Vector3d::Zero();
    std::size_t first_coupling = 0;
    std::size_t end_coupling = 0;
  };
  struct Coupling {
    Eigen::Index offset = 0;  ///< Of the pose among the poses' unknowns.
    PoseByPoint block = PoseByPoint::Zero();
  };

  double cost = 0;
  std::vector<Point> points{};
  std::vector<Coupling> couplings{};
  Eigen::MatrixXd pose_hessian{};
  Eigen::VectorXd pose_gradient{};

  [[nodiscard]] std::span<const Coupling> couplings_of(const Point& point) const {
    return std::span(couplings).subspan(point.first_coupling,
                                        point.end_coupling - point.first_coupling);
  }
};

struct EvaluatedTerm {
  Eigen::Vector2d residual;
  Eigen::Matrix<double, 2, 3, Eigen::RowMajor> by_point;
  Eigen::Matrix<double, 2, kPoseStepSize, Eigen::RowMajor> by_pose;
  double cost = 0;
  double weight = 1;

  EvaluatedTerm(const SmallBundle& bundle, const SmallBundle::Term& term, bool with_jacobians) {
    static constexpr std::array<double, kPoseStepSize> kNoStep{};
    const std::array<const double*, 2> blocks{
        bundle.points.col(term.point).data(),
        term.pose ? bundle.pose_steps.col(*term.pose).data() : kNoStep.data()};
    std::array<double*, 2> jacobians{by_point.data(), term.pose ? by_pose.data() : nullptr};
    term.factor->Evaluate(blocks.data(), residual.data(),
                          with_jacobians ? jacobians.data() : nullptr);
    const double knee = bundle.huber_sigmas;
    const double error = residual.norm();
    cost = error <= knee ? error * error / 2 : knee * (error - knee / 2);
    weight = knee / std::max(error, knee);
  }
};

double cost_of(const SmallBundle& bundle) {
  double cost = 0;
  for (const SmallBundle::Term& term : bundle.terms)
    cost += EvaluatedTerm(bundle, term, false).cost;
  return cost;
}

/// Reuses the memory of `sums`.
void linearize_bundle(const SmallBundle& bundle, BundleEquations& sums) {
  sums.cost = 0;
  sums.points.assign(bundle.points.cols(), {});
  sums.couplings.clear();
  sums.pose_hessian.setZero(bundle.pose_steps.size(), bundle.pose_steps.size());
  sums.pose_gradient.setZero(bundle.pose_steps.size());
  for (const SmallBundle::Term& term : bundle.terms) {
    const EvaluatedTerm at(bundle, term, true);
    sums.cost += at.cost;
    BundleEquations::Point& point = sums.points[term.point];
    const Eigen::Matrix<double, 3, 2> weighted_by_point = at.weight * at.by_point.transpose();
    point.hessian.noalias() += weighted_by_point * at.by_point;
    point.gradient.noalias() += weighted_by_point * at.residual;
    if (!term.pose) continue;

    const Eigen::Index offset = Eigen::Index{kPoseStepSize} * *term.pose;
    const Eigen::Matrix<double, kPoseStepSize, 2> weighted = at.weight * at.by_pose.transpose();
    sums.pose_hessian.block<kPoseStepSize, kPoseStepSize>(offset, offset).noalias() +=
        weighted * at.by_pose;
    sums.pose_gradient.segment<kPoseStepSize>(offset).noalias() += weighted * at.residual;
    if (point.end_coupling == 0) point.first_coupling = sums.couplings.size();
    if (point.end_coupling == 0 || sums.couplings.back().offset != offset)
      sums.couplings.push_back({offset});
    sums.couplings.back().block.noalias() += weighted * at.by_point;
    point.end_coupling = sums.couplings.size();
  }
}

template <class Matrix>
Matrix damped(Matrix hessian, double damping) {
  constexpr double kLeastDiagonal = 1e-6;
  hessian.diagonal() += damping * hessian.diagonal().cwiseMax(kLeastDiagonal);
  return hessian;
}

/// False, and no step, if the equations are singular.
bool take_step(const BundleEquations& sums, double damping, SmallBundle& bundle) {
  Eigen::MatrixXd reduced = damped(sums.pose_hessian, damping);  // Only its lower triangle.
  Eigen::VectorXd gradient = sums.pose_gradient;
  std::vector<Eigen::Matrix3d> covariances;
  covariances.reserve(sums.points.size());
  for (const BundleEquations::Point& point : sums.points) {
    covariances.emplace_back(damped(point.hessian, damping).inverse());
    for (const BundleEquations::Coupling& later : sums.couplings_of(point)) {
      const PoseByPoint gain = later.block * covariances.back();
      gradient.segment<kPoseStepSize>(later.offset).noalias() -= gain * point.gradient;
      for (const BundleEquations::Coupling& earlier : sums.couplings_of(point)) {
        if (earlier.offset > later.offset) break;
        reduced.block<kPoseStepSize, kPoseStepSize>(later.offset, earlier.offset).noalias() -=
            gain * earlier.block.transpose();
      }
    }
  }
  const Eigen::LLT<Eigen::MatrixXd> cholesky(reduced);
  if (cholesky.info() != Eigen::Success) return false;
  const Eigen::VectorXd step = -cholesky.solve(gradient);
  bundle.pose_steps.reshaped() += step;
  for (Eigen::Index i = 0; const BundleEquations::Point& point : sums.points) {
    Eigen::Vector3d pull = point.gradient;
    for (const BundleEquations::Coupling& coupling : sums.couplings_of(point))
      pull.noalias() += coupling.block.transpose() * step.segment<kPoseStepSize>(coupling.offset);
    bundle.points.col(i).noalias() -= covariances[i] * pull;
    ++i;
  }
  return true;
}

}  // namespace

SolveResult solve_small_bundle(SmallBundle& bundle, const SolveLimits& limits) {
  using Status = SolveResult::Status;
  constexpr double kGrowthOfDamping = 100;
  double damping = 1e-8;  // The start is close.
  BundleEquations sums;
  linearize_bundle(bundle, sums);
  double cost = sums.cost;
  if (!std::isfinite(cost)) return {Status::kFailed, std::numeric_limits<double>::infinity()};
  for (int iteration = 1; iteration <= limits.max_iterations; ++iteration) {
    const std::pair<Eigen::Matrix3Xd, Eigen::MatrixXd> before(bundle.points, bundle.pose_steps);
    const double gain = take_step(sums, damping, bundle) ? cost - cost_of(bundle) : -cost;
    if (gain > 0) {
      cost -= gain;
    } else {
      std::tie(bundle.points, bundle.pose_steps) = before;
      damping *= kGrowthOfDamping;
    }
    if (std::abs(gain) <= limits.function_tolerance * cost) return {Status::kConverged, cost};
    if (gain > 0 && iteration < limits.max_iterations) linearize_bundle(bundle, sums);
  }
  return {Status::kOutOfIterations, cost};
}

}  // namespace cairn
