#include "core/estimation/factors/box_factor.h"

#include <utility>

namespace cairn {
namespace {

constexpr int kFirstPointRow = 5;

/// The residual whose square is the Huber cost of `error`, and its derivative.
std::pair<double, double> huber_root(double error) {
  constexpr double kKnee = 1.5;
  if (std::abs(error) <= kKnee) return {error, 1};
  const double root = std::sqrt(kKnee * (2 * std::abs(error) - kKnee));
  return {std::copysign(root, error), kKnee / root};
}

}  // namespace

/// The ellipsoid in the camera's frame.
struct BoxFactor::View {
  Eigen::Vector3d centre;
  Eigen::Matrix3d semi_axes;
  Eigen::Matrix3d map_from_camera;
};

BoxFactor::BoxFactor(const FactorGraph& graph, const BoxObservation& observation,
                     const Boxiness& boxiness, const BoxWeights& weights)
    : camera_(&graph.rig[observation.camera]),
      map_from_base_(&graph.keyframes[observation.keyframe].map_from_body),
      observation_(&observation),
      noise_(&graph.noise),
      boxiness_(boxiness),
      root_weights_{std::sqrt(weights.edges), std::sqrt(weights.points)},
      base_from_camera_(observation.keyframe_from_body * camera_->body_from_camera) {
  set_num_residuals(kFirstPointRow + static_cast<int>(observation.points.size()));
  *mutable_parameter_block_sizes() = {Ellipsoid::kSize, kPoseStepSize};
}

BoxFactor::Residual BoxFactor::edge_residual(const View& view, int edge) const {
  constexpr double kMinRangeSquared = 0.01;
  // The visible part of a cut object may be lower or narrower than the whole, on any side.
  constexpr double kBesideCutInflation = 3;
  if (observation_->outlier[edge]) return {};

  const int axis = edge % 2;
  const double focal = axis == 0 ? camera_->fx : camera_->fy;
  const double slope =
      (edge_px(observation_->box, edge) - (axis == 0 ? camera_->cx : camera_->cy)) / focal;
  const Eigen::Vector3d inward =
      (edge < 2 ? 1.0 : -1.0) * (Eigen::Vector3d::Unit(axis) - slope * Eigen::Vector3d::UnitZ());
  const Eigen::Vector3d reach_per_axis = view.semi_axes.transpose() * inward;
  const Reach reach(reach_per_axis, boxiness_);
  const double gap = inward.dot(view.centre) - reach.value;

  Eigen::Vector3d centre_in_plane = view.centre;
  centre_in_plane[1 - axis] = 0;
  const double range_squared = centre_in_plane.squaredNorm() + kMinRangeSquared;

  double sigma_px =
      noise_->box_sigma_px + noise_->box_sigma_share * observation_->box.sizes()[axis];
  const EdgeFlags& cut = observation_->cut;
  if (cut[edge] && gap < 0) sigma_px *= noise_->border_inflation;
  if (cut.any() && gap < 0) sigma_px *= kBesideCutInflation;

  const double scale = focal * inward.norm() / std::sqrt(range_squared) / sigma_px;
  const auto [root, slope_of_root] = huber_root(scale * gap);
  const double gain = root_weights_.edges * slope_of_root;
  return {.value = root_weights_.edges * root,
          .sigmas = scale * gap,
          .by_centre = gain * scale * (inward - gap / range_squared * centre_in_plane),
          .by_turn = gain * scale * inward.cross(view.semi_axes * reach.gradient),
          .by_log_extents = -gain * scale * reach_per_axis.cwiseProduct(reach.gradient)};
}

BoxFactor::Residual BoxFactor::inside_residual(const View& view) {
  constexpr double kStiffness = 20;
  const Eigen::Vector3d squared_radii = view.semi_axes.colwise().squaredNorm();
  const Eigen::Vector3d in_unit_sphere =
      (view.semi_axes.transpose() * view.centre).cwiseQuotient(squared_radii);
  const double radius = in_unit_sphere.norm();
  if (radius >= 1) return {};
  if (radius == 0) return {.value = kStiffness};
  const Eigen::Vector3d outward =
      view.semi_axes * in_unit_sphere.cwiseQuotient(squared_radii) / radius;
  return {.value = kStiffness * (1 - radius),
          .by_centre = -kStiffness * outward,
          .by_turn = kStiffness * view.centre.cross(outward),
          .by_log_extents = kStiffness / radius * in_unit_sphere.cwiseAbs2()};
}

BoxFactor::View BoxFactor::view_at(const Ellipsoid& ellipsoid, const double* step) const {
  const Pose camera_from_map =
      (*map_from_base_ * make_pose(step_rotation(step), step_translation(step)) * base_from_camera_)
          .inverse();
  return {camera_from_map * ellipsoid.centre(), camera_from_map.linear() * ellipsoid.semi_axes(),
          camera_from_map.linear().transpose()};
}

Eigen::Vector4d BoxFactor::edge_errors(const double* const* parameters) const {
  const View view = view_at({Ellipsoid::Parameters::Map(parameters[0])}, parameters[1]);
  Eigen::Vector4d errors;
  for (int edge = 0; edge < 4; ++edge) errors[edge] = edge_residual(view, edge).sigmas;
  return errors;
}

[[gnu::flatten]] bool BoxFactor::Evaluate(const double* const* parameters, double* residuals,
                                          double** jacobians) const {
  const Ellipsoid ellipsoid{Ellipsoid::Parameters::Map(parameters[0])};
  const double* step = parameters[1];
  const Eigen::Matrix3d base_from_body = step_rotation_matrix(step);
  const Eigen::Matrix3d body_from_camera = base_from_camera_.linear();
  const View view = view_at(ellipsoid, step);
  const Eigen::Matrix3d& map_from_camera = view.map_from_camera;
  const Eigen::Vector3d centre_in_body = base_from_camera_ * view.centre;
  const Eigen::Vector3d roll_axis = map_from_camera * view.semi_axes.col(0).normalized();
  const Eigen::Vector3d pitch_axis(-std::sin(ellipsoid.yaw()), std::cos(ellipsoid.yaw()), 0);

  const auto residual_of = [&](int row) {
    if (row < kFirstPointRow) return row < 4 ? edge_residual(view, row) : inside_residual(view);
    const SurfacePoint& point = observation_->points[row - kFirstPointRow];
    const Eigen::Vector3d in_camera = base_from_camera_.inverse() * point.in_keyframe;
    const double size_m =
        std::abs(in_camera.z()) * std::sqrt(observation_->box.volume() / camera_->fx / camera_->fy);
    return surface_residual(view.centre, view.semi_axes, boxiness_, in_camera, point.depth_sigma_m,
                            size_m)
        .times(root_weights_.points);
  };
  for (Eigen::Index row = 0; row < num_residuals(); ++row) {
    const Residual residual = residual_of(static_cast<int>(row));
    residuals[row] = residual.value;
    if (jacobians != nullptr && jacobians[0] != nullptr) {
      const Eigen::Vector3d by_turn = map_from_camera * residual.by_turn;
      Ellipsoid::Parameters::Map(jacobians[0] + row * Ellipsoid::kSize)
          << map_from_camera * residual.by_centre,
          by_turn.z(), residual.by_log_extents, by_turn.dot(pitch_axis), by_turn.dot(roll_axis);
    }
    if (jacobians != nullptr && jacobians[1] != nullptr) {
      const Eigen::Vector3d by_centre = body_from_camera * residual.by_centre;
      Eigen::Matrix<double, kPoseStepSize, 1>::Map(jacobians[1] + row * kPoseStepSize)
          << step_rotation_jacobian(step).transpose() *
                 (by_centre.cross(centre_in_body) - body_from_camera * residual.by_turn),
          -base_from_body * by_centre;
    }
  }
  return Eigen::VectorXd::Map(residuals, num_residuals()).allFinite();
}

}  // namespace cairn
