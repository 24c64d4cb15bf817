#include "core/estimation/factor_graph.h"

namespace cairn {

Eigen::MatrixXd ShapePrior::information(Eigen::Index size) const {
  Eigen::MatrixXd information = Eigen::MatrixXd::Zero(size, size);
  const Eigen::Matrix3d weights = log_extent_weights();
  information.block<3, 3>(Ellipsoid::kLogExtents, Ellipsoid::kLogExtents) =
      weights.transpose() * weights;
  return information;
}

Ellipsoid ShapePrior::typical() const {
  return Ellipsoid::upright(Eigen::Vector3d::Zero(), 0, extents_m);
}

Eigen::Matrix3d ShapePrior::log_extent_weights() const {
  // A thing of any size is still about as long as it is wide, and as tall. Otherwise nothing would
  // hold the side that the camera does not see.
  constexpr double kAspectSigma = 0.35;
  constexpr double kTallnessSigma = 0.9;
  Eigen::Matrix3d weights = log_extent_sigmas().cwiseInverse().asDiagonal();
  if (!is_size_unknown) return weights;
  weights.row(0) = Eigen::RowVector3d(1, -1, 0) / kAspectSigma;
  weights.row(1) = Eigen::RowVector3d(0.5, 0.5, -1) / kTallnessSigma;
  return weights;
}

PoseCovariance FactorGraph::nominal_motion_covariance(int keyframe) const {
  // Keeps a covariance regular in which two axes are stated to err as one.
  constexpr double kModelShare = 1e-4;
  const Keyframe& current = keyframes[keyframe];
  if (current.after_loss) {
    return guess_covariance(current.previous_from_body, noise.loss_sigma_m) +
           current.stated_covariance;
  }
  const PoseCovariance model = random_walk_covariance(
      current.previous_from_body, noise.odometry_sigma_m, noise.odometry_sigma_rad);
  PoseCovariance covariance = current.stated_covariance;
  for (int axis = 0; axis < 6; ++axis) {
    covariance(axis, axis) += (covariance(axis, axis) > 0 ? kModelShare : 1) * model(axis, axis);
  }
  return covariance;
}

PoseCovariance FactorGraph::motion_covariance(int keyframe) const {
  const double factor = keyframes[keyframe].after_loss ? 1 : odometry_noise_factor;
  return factor * factor * nominal_motion_covariance(keyframe);
}

Pose FactorGraph::motion(int keyframe) const {
  const Keyframe& current = keyframes[keyframe];
  return current.after_loss ? current.previous_from_body
                            : bias.corrected(current.previous_from_body);
}

std::map<ObjectId, Object> take_out_boxes(
    FactorGraph& graph, const std::function<bool(ObjectId, const BoxObservation&)>& is_chosen) {
  std::map<ObjectId, Object> taken;
  for (auto next = graph.objects.begin(); next != graph.objects.end();) {
    const auto object = next++;
    const auto goes = [&](const BoxObservation& box) { return is_chosen(object->first, box); };
    if (std::ranges::all_of(object->second.boxes, goes)) {
      taken.insert(graph.objects.extract(object));
    } else {
      std::erase_if(object->second.boxes, goes);
    }
  }
  return taken;
}

}  // namespace cairn
