#pragma once

#include <vector>

#include "nodes/model/scope.h"

namespace cairn {

/// The diagonal blocks of the dense marginal covariance over the scope's objects, with poses and
/// features marginalised out; these are the independent Gaussians nearest to it in KL divergence.
///
/// What no measurement fixes (a round object's yaw, a far feature's depth) gets a weak prior, so
/// the result is always positive definite.
std::vector<Eigen::MatrixXd> object_marginals(FactorGraph& graph, const Scope& scope);

/// That prior's information for an object that is not in the long-term map yet.
Eigen::VectorXd weak_object_information(int size);

}  // namespace cairn
