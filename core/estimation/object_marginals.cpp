#include "core/estimation/object_marginals.h"

#include <Eigen/Cholesky>
#include <stdexcept>
#include <utility>

#include "core/estimation/parallel.h"
#include "core/estimation/reduced_information.h"

namespace cairn {
namespace {

/// Poses alone form a band, which needs no reordering, unless revisits tie them.
using BandCholesky =
    Eigen::SimplicialLLT<Eigen::SparseMatrix<double>, Eigen::Lower, Eigen::NaturalOrdering<int>>;

ReducedInformation linearized(FactorGraph& graph, const Scope& scope) {
  ReducedInformation information(scope, graph.ellipsoid_size());
  GraphProblem(graph, scope).linearize([&](auto blocks) { information.add_factor(blocks); });
  return information;
}

/// In batches of a fixed size: each is small, and the sum does not depend on the threads.
ReducedInformation linearized_in_batches(FactorGraph& graph, Scope scope) {
  constexpr std::size_t kBatch = 500;
  const std::vector<int> features = std::exchange(scope.features, {});
  std::vector<Scope> batches{scope};
  for (std::size_t i = 0; i < features.size(); ++i) {
    if (i % kBatch == 0)
      batches.push_back({scope.first_free, scope.end_free, scope.first_observing});
    batches.back().features.push_back(features[i]);
  }
  std::vector<ReducedInformation> parts(batches.size(), ReducedInformation({}, 0));
  for_each_in_parallel(static_cast<int>(batches.size()),
                       [&](int i) { parts[i] = linearized(graph, batches[i]); });
  for (std::size_t i = 1; i < parts.size(); ++i) parts[0].add_features(std::move(parts[i]));
  return std::move(parts[0]);
}

/// The lower triangle over poses and then objects.
Eigen::SparseMatrix<double> deployment_information(FactorGraph& graph, const Scope& scope) {
  const int size = graph.ellipsoid_size();
  ReducedInformation information = linearized_in_batches(graph, scope);
  for (int i = 0; i < std::ssize(scope.objects); ++i) {
    const auto& long_term = graph.objects.at(scope.objects[i]).long_term;
    // The long-term prior holds this prior already, as far as it reaches.
    Eigen::VectorXd weak = weak_object_information(size);
    if (long_term)
      weak.head(std::min<Eigen::Index>(long_term->covariance_root.rows(), size)).setZero();
    information.add_to_object(i, weak.asDiagonal());
  }
  return information.lower_triangle();
}

template <class Cholesky>
double half_log_determinant(const Cholesky& cholesky) {
  if (cholesky.info() != Eigen::Success) {
    throw std::runtime_error("the deployment's information matrix is not positive definite");
  }
  const Eigen::VectorXd diagonal = cholesky.matrixL().nestedExpression().diagonal();
  return diagonal.array().log().sum();
}

}  // namespace

Eigen::VectorXd weak_object_information(int size) {
  constexpr double kPositionSigmaM = 30;
  // The angles and the logarithms of the extents get a sigma of 1.
  Eigen::VectorXd information = Eigen::VectorXd::Ones(size);
  information.head<3>().setConstant(1 / (kPositionSigmaM * kPositionSigmaM));
  return information;
}

ObjectMarginals::ObjectMarginals(FactorGraph& graph, const Scope& scope)
    : object_size_(graph.ellipsoid_size()) {
  const Eigen::SparseMatrix<double> information = deployment_information(graph, scope);
  const int objects = static_cast<int>(scope.objects.size());
  objects_offset_ = static_cast<int>(information.rows()) - object_size_ * objects;

  // The divergence is half the log of the blocks' determinants over the dense covariance's, and
  // that is the determinant of the poses' information over the whole information's.
  double poses_nats = 0;
  for_each_in_parallel(objects_offset_ > 0 ? 2 : 1, [&](int task) {
    if (task == 0) {
      cholesky_.compute(information);
    } else if (!graph.revisits.empty()) {
      poses_nats = half_log_determinant(Eigen::SimplicialLLT<Eigen::SparseMatrix<double>>(
          information.topLeftCorner(objects_offset_, objects_offset_)));
    } else {
      poses_nats = half_log_determinant(
          BandCholesky(information.topLeftCorner(objects_offset_, objects_offset_)));
    }
  });
  divergence_nats_ = half_log_determinant(cholesky_) - poses_nats;
  covariances_.resize(objects);
  for_each_in_parallel(objects, [&](int i) {
    const Eigen::MatrixXd columns = half_solved(i, object_size_);
    covariances_[i] = columns.transpose() * columns;
  });
  for (const Eigen::MatrixXd& covariance : covariances_) {
    divergence_nats_ += covariance.llt().matrixLLT().diagonal().array().log().sum();
  }
}

std::vector<Eigen::Matrix3d> ObjectMarginals::centre_covariances_with(int object) const {
  Eigen::MatrixXd columns = half_solved(object, 3);
  cholesky_.matrixU().solveInPlace(columns);
  std::vector<Eigen::Matrix3d> blocks(covariances_.size());
  for (int i = 0; i < std::ssize(blocks); ++i) {
    for (int k = 0; k < 3; ++k) blocks[i].row(k) = columns.row(permuted(i, k));
  }
  return blocks;
}

Eigen::MatrixXd ObjectMarginals::half_solved(int object, int count) const {
  Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(cholesky_.rows(), count);
  for (int k = 0; k < count; ++k) columns(permuted(object, k), k) = 1;
  cholesky_.matrixL().solveInPlace(columns);
  return columns;
}

int ObjectMarginals::permuted(int object, int parameter) const {
  return cholesky_.permutationP().indices()[objects_offset_ + object_size_ * object + parameter];
}

}  // namespace cairn
