#include "nodes/model/summary/object_marginals.h"

#include <Eigen/SparseCholesky>
#include <stdexcept>

#include "nodes/model/summary/reduced_information.h"

namespace cairn {

Eigen::VectorXd weak_object_information(int size) {
  constexpr double kPositionSigmaM = 30;
  // The angles and the logarithms of the extents get a sigma of 1.
  Eigen::VectorXd information = Eigen::VectorXd::Ones(size);
  information.head<3>().setConstant(1 / (kPositionSigmaM * kPositionSigmaM));
  return information;
}

std::vector<Eigen::MatrixXd> object_marginals(FactorGraph& graph, const Scope& scope) {
  if (scope.objects.empty()) return {};
  const int size = graph.ellipsoid_size();
  ReducedInformation information(scope, size);
  GraphProblem(graph, scope).linearize([&](auto blocks) { information.add_factor(blocks); });
  for (int i = 0; i < std::ssize(scope.objects); ++i) {
    const auto& long_term = graph.objects.at(scope.objects[i]).long_term;
    // The long-term prior holds this prior already, as far as it reaches.
    Eigen::VectorXd weak = weak_object_information(size);
    if (long_term)
      weak.head(std::min<Eigen::Index>(long_term->covariance_root.rows(), size)).setZero();
    information.add_to_object(i, weak.asDiagonal());
  }

  const Eigen::SimplicialLLT<Eigen::SparseMatrix<double>> cholesky(information.lower_triangle());
  if (cholesky.info() != Eigen::Success) {
    throw std::runtime_error("the deployment's information matrix is not positive definite");
  }
  // With P H P' = L L', the block of the inverse at columns E is |inv(L) P E|^2.
  std::vector<Eigen::MatrixXd> covariances;
  for (int i = 0; i < std::ssize(scope.objects); ++i) {
    Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(cholesky.rows(), size);
    for (int k = 0; k < size; ++k) {
      columns(cholesky.permutationP().indices()[information.object_offset(i) + k], k) = 1;
    }
    cholesky.matrixL().solveInPlace(columns);
    covariances.emplace_back(columns.transpose() * columns);
  }
  return covariances;
}

}  // namespace cairn
