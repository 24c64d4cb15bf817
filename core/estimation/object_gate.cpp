#include "core/estimation/object_gate.h"

#include <Eigen/Cholesky>

#include "core/estimation/graph_problem.h"

namespace cairn {

Eigen::MatrixXd covariance_given_poses(FactorGraph& graph, ObjectId id) {
  constexpr double kWeakPositionInformation = 1e-4;
  const int size = graph.ellipsoid_size();
  Eigen::MatrixXd information = Eigen::MatrixXd::Identity(size, size);
  information.diagonal().head<3>().setConstant(kWeakPositionInformation);
  GraphProblem(graph, {.objects = {id}}).linearize([&](std::span<const JacobianBlock> blocks) {
    information.noalias() += blocks[0].jacobian.transpose().lazyProduct(blocks[0].jacobian);
  });
  return information.llt().solve(Eigen::MatrixXd::Identity(size, size));
}

bool seen_side_by_side(const Object& a, const Object& b) {
  constexpr int kMinImages = 3;
  constexpr double kDoubledOverlap = 0.5;
  int images = 0;
  for (const BoxObservation& box : a.boxes) {
    for (auto other =
             std::ranges::lower_bound(b.boxes, box.keyframe, {}, &BoxObservation::keyframe);
         other != b.boxes.end() && other->keyframe == box.keyframe; ++other) {
      images += static_cast<int>(other->camera == box.camera &&
                                 intersection_over_union(box.box, other->box) < kDoubledOverlap);
    }
  }
  return images >= kMinImages;
}

}  // namespace cairn
