#include "nodes/messages/graph_messages.h"

#include <stdexcept>

namespace cairn {
namespace {

NoiseModel read_noise(const msg::NoiseModel& message) {
  return {.pixel_sigma_px = message.pixel_sigma_px(),
          .disparity_sigma_px = message.disparity_sigma_px(),
          .box_sigma_px = message.box_sigma_px(),
          .box_sigma_share = message.box_sigma_share(),
          .independent_boxes = message.has_independent_boxes() ? message.independent_boxes()
                                                               : NoiseModel().independent_boxes,
          .border_inflation = message.border_inflation(),
          .odometry_sigma_m = message.odometry_sigma_share(),
          .odometry_sigma_rad = message.odometry_drift_rad_per_m(),
          .loss_sigma_m =
              message.has_loss_sigma_m() ? message.loss_sigma_m() : NoiseModel().loss_sigma_m};
}

void write_noise(const NoiseModel& noise, msg::NoiseModel& message) {
  message.set_pixel_sigma_px(noise.pixel_sigma_px);
  message.set_disparity_sigma_px(noise.disparity_sigma_px);
  message.set_box_sigma_px(noise.box_sigma_px);
  message.set_box_sigma_share(noise.box_sigma_share);
  message.set_independent_boxes(noise.independent_boxes);
  message.set_border_inflation(noise.border_inflation);
  message.set_odometry_sigma_share(noise.odometry_sigma_m);
  message.set_odometry_drift_rad_per_m(noise.odometry_sigma_rad);
  message.set_loss_sigma_m(noise.loss_sigma_m);
}

Feature read_feature(const msg::FactorGraph::Feature& message) {
  Feature feature;
  feature.point = {message.point().at(0), message.point().at(1), message.point().at(2)};
  feature.observations.reserve(message.keyframe_size());
  for (int i = 0; i < message.keyframe_size(); ++i) {
    feature.observations.push_back({.keyframe = static_cast<int>(message.keyframe(i)),
                                    .camera = static_cast<std::uint8_t>(message.camera().at(i)),
                                    .outlier = message.outlier().at(i),
                                    .scale = message.scale().at(i),
                                    .pixel = {message.u().at(i), message.v().at(i)}});
  }
  return feature;
}

void write_feature(const Feature& feature, msg::FactorGraph::Feature& message) {
  message.mutable_point()->Add(feature.point.begin(), feature.point.end());
  for (const FeatureObservation& observation : feature.observations) {
    message.add_keyframe(observation.keyframe);
    message.add_camera(observation.camera);
    message.add_u(observation.pixel.x());
    message.add_v(observation.pixel.y());
    message.add_scale(observation.scale);
    message.add_outlier(observation.outlier);
  }
}

}  // namespace

BoxObservation from_message(const msg::BoxObservation& message) {
  if (message.edges_size() != 4) throw std::runtime_error("a box observation needs four edges");
  if (message.points_size() > BoxObservation::kMaxPoints)
    throw std::runtime_error("a box has too many points");
  BoxObservation box{.keyframe = static_cast<int>(message.keyframe()),
                     .camera = static_cast<int>(message.camera()),
                     .box = Box(Eigen::Vector2d(message.edges(0), message.edges(1)),
                                Eigen::Vector2d(message.edges(2), message.edges(3))),
                     .cut = message.cut_edges(),
                     .outlier = message.outlier_edges(),
                     .track = message.has_track() ? std::optional(message.track()) : std::nullopt,
                     .label = message.label()};
  if (message.has_keyframe_from_body())
    box.keyframe_from_body = from_message(message.keyframe_from_body());
  if (message.has_t_ns()) box.t_ns = message.t_ns();
  for (const msg::SurfacePoint& point : message.points()) {
    const auto& at = point.in_keyframe();
    box.points.push_back({{at.at(0), at.at(1), at.at(2)}, point.depth_sigma_m()});
  }
  return box;
}

msg::BoxObservation to_message(ObjectId object, const BoxObservation& observation) {
  msg::BoxObservation message;
  message.set_object(object);
  message.set_keyframe(observation.keyframe);
  message.set_camera(observation.camera);
  for (int edge = 0; edge < 4; ++edge) {
    message.add_edges(static_cast<float>(edge_px(observation.box, edge)));
  }
  message.set_cut_edges(observation.cut.to_ulong());
  message.set_outlier_edges(observation.outlier.to_ulong());
  if (observation.track) message.set_track(*observation.track);
  if (!observation.keyframe_from_body.isApprox(Pose::Identity(), 1e-9)) {
    *message.mutable_keyframe_from_body() = to_message(observation.keyframe_from_body);
  }
  if (observation.t_ns) message.set_t_ns(*observation.t_ns);
  for (const SurfacePoint& point : observation.points) {
    msg::SurfacePoint& added = *message.add_points();
    for (const double value : point.in_keyframe) added.add_in_keyframe(static_cast<float>(value));
    added.set_depth_sigma_m(static_cast<float>(point.depth_sigma_m));
  }
  message.set_label(observation.label);
  return message;
}

Revisit from_message(const msg::Revisit& message) {
  Revisit revisit{message.keyframe(), message.earlier_keyframe(),
                  from_message(message.earlier_from_body()), read_covariance(message.covariance())};
  if (revisit.earlier >= revisit.keyframe || !(revisit.covariance.diagonal().minCoeff() > 0))
    throw std::runtime_error("a revisit needs an earlier keyframe and a covariance");
  return revisit;
}

msg::Revisit to_message(const Revisit& revisit) {
  msg::Revisit message;
  message.set_keyframe(revisit.keyframe);
  message.set_earlier_keyframe(revisit.earlier);
  *message.mutable_earlier_from_body() = to_message(revisit.earlier_from_body);
  write_covariance(revisit.covariance, *message.mutable_covariance());
  return message;
}

Relocalization from_message(const msg::Relocalization& message) {
  Relocalization relocalization{from_message(message.map_from_body()),
                                static_cast<int>(message.first_keyframe())};
  for (const auto& moved : message.reassignments()) {
    relocalization.reassignments.push_back(
        {moved.from(), moved.has_to() ? std::optional(moved.to()) : std::nullopt,
         static_cast<int>(moved.first_keyframe())});
  }
  return relocalization;
}

msg::Relocalization to_message(const Relocalization& relocalization) {
  msg::Relocalization message;
  *message.mutable_map_from_body() = to_message(relocalization.map_from_body);
  message.set_first_keyframe(relocalization.first_keyframe);
  for (const Reassignment& moved : relocalization.reassignments) {
    auto& added = *message.add_reassignments();
    added.set_from(moved.from);
    if (moved.to) added.set_to(*moved.to);
    added.set_first_keyframe(moved.first_keyframe);
  }
  return message;
}

msg::ObjectEstimate to_message(ObjectId id, const Object& object) {
  msg::ObjectEstimate message;
  message.set_id(id);
  message.set_label(object.label);
  const Ellipsoid::Parameters& parameters = object.ellipsoid.parameters;
  message.mutable_parameters()->Add(parameters.begin(), parameters.end());
  return message;
}

FactorGraph from_message(const msg::FactorGraph& message, const SitePrior& prior) {
  FactorGraph graph;
  graph.rig = from_message(message.rig());
  graph.noise = read_noise(message.noise());
  graph.full_rotation = prior.full_rotation;
  graph.start_is_free = message.start_is_free();
  if (message.has_start_prior()) {
    graph.start_prior = {from_message(message.start_prior()),
                         read_covariance(message.start_covariance())};
  }
  if (message.odometry_noise_factor() > 0) {
    graph.odometry_noise_factor = message.odometry_noise_factor();
  }
  for (const auto& keyframe : message.keyframes()) {
    graph.keyframes.push_back({from_message(keyframe.map_from_body()),
                               from_message(keyframe.previous_from_body()), keyframe.after_loss(),
                               keyframe.was_misplaced(),
                               read_covariance(keyframe.motion_covariance())});
  }
  for (int earlier = 0; const msg::Revisit& revisit : message.revisits()) {
    if (revisit.earlier_keyframe() < 0)
      graph.earlier_poses[revisit.earlier_keyframe()] =
          from_message(message.earlier_poses().at(earlier++));
    if (revisit.keyframe() < 0 || revisit.keyframe() >= graph.keyframe_count())
      throw std::runtime_error("a revisit names a keyframe that the graph does not hold");
    graph.revisits.push_back(from_message(revisit));
  }
  for (const auto& feature : message.features()) graph.features.push_back(read_feature(feature));
  for (const msg::ObjectEstimate& estimate : message.objects()) {
    Object object = prior.map.objects.contains(estimate.id())
                        ? prior.mapped_object(estimate.id())
                        : prior.new_object(estimate.label(), {});
    object.ellipsoid = Ellipsoid::from_values(estimate.parameters());
    graph.objects.emplace(estimate.id(), std::move(object));
  }
  for (const msg::BoxObservation& box : message.boxes()) {
    graph.objects.at(box.object()).boxes.push_back(from_message(box));
  }
  for (const auto& error : message.frame_errors()) {
    if (error.covariance_size() != 9) throw std::runtime_error("a frame error needs 9 numbers");
    graph.objects.at(error.object()).frame_error = {Eigen::Matrix3d::Map(error.covariance().data()),
                                                    error.sigma_rad()};
  }
  return graph;
}

msg::FactorGraph to_message(const FactorGraph& graph, const std::vector<int>& features) {
  msg::FactorGraph message;
  *message.mutable_rig() = to_message(graph.rig);
  write_noise(graph.noise, *message.mutable_noise());
  message.set_start_is_free(graph.start_is_free);
  if (graph.start_prior) {
    *message.mutable_start_prior() = to_message(graph.start_prior->mean);
    write_covariance(graph.start_prior->covariance, *message.mutable_start_covariance());
  }
  message.set_odometry_noise_factor(graph.odometry_noise_factor);
  for (int index = 0; index < graph.keyframe_count(); ++index) {
    const Keyframe& keyframe = graph.keyframes[index];
    auto& added = *message.add_keyframes();
    *added.mutable_map_from_body() = to_message(keyframe.map_from_body);
    *added.mutable_previous_from_body() = to_message(graph.motion(index));
    added.set_after_loss(keyframe.after_loss);
    added.set_was_misplaced(keyframe.was_misplaced);
    if (!keyframe.stated_covariance.isZero(0)) {
      write_covariance(keyframe.stated_covariance, *added.mutable_motion_covariance());
    }
  }
  for (const Revisit& revisit : graph.revisits) {
    if (revisit.is_assumed) continue;
    *message.add_revisits() = to_message(revisit);
    if (revisit.earlier < 0)
      *message.add_earlier_poses() = to_message(graph.pose_of(revisit.earlier));
  }
  for (const int feature : features) {
    write_feature(graph.features[feature], *message.add_features());
  }
  for (const auto& [id, object] : graph.objects) {
    *message.add_objects() = to_message(id, object);
    for (const BoxObservation& box : object.boxes) *message.add_boxes() = to_message(id, box);
    if (!object.frame_error) continue;
    auto& error = *message.add_frame_errors();
    const Eigen::Matrix3d& covariance = object.frame_error->covariance;
    error.set_object(id);
    error.mutable_covariance()->Add(covariance.data(), covariance.data() + covariance.size());
    error.set_sigma_rad(object.frame_error->sigma_rad);
  }
  return message;
}

}  // namespace cairn
