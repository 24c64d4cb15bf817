#include "nodes/optimization/optimizer_messages.h"

#include "nodes/messages/graph_messages.h"
#include "nodes/messages/map_messages.h"

namespace cairn {
namespace {

constexpr double kHintSigmaRad = 0.2;  // A heading that is drawn with a mouse is rough.

void append_features(std::uint32_t keyframe,
                     const google::protobuf::RepeatedPtrField<msg::CameraFeatures>& cameras,
                     std::vector<TrackObservation>& observations) {
  for (int camera = 0; camera < cameras.size(); ++camera) {
    const msg::CameraFeatures& seen = cameras[camera];
    for (int i = 0; i < seen.track_size(); ++i) {
      observations.push_back({seen.track(i),
                              {.keyframe = static_cast<int>(keyframe),
                               .camera = static_cast<std::uint8_t>(camera),
                               .scale = seen.scale().at(i),
                               .pixel = {seen.u().at(i), seen.v().at(i)}}});
    }
  }
}

OdometrySource source_of(const msg::Keyframe& keyframe) {
  if (keyframe.has_depth_sensor()) return OdometrySource::kDepthCamera;
  if (keyframe.features_size() > 1) return OdometrySource::kStereoCamera;
  if (keyframe.features_size() == 1) return OdometrySource::kOneCamera;
  return keyframe.motion_covariance().empty() ? OdometrySource::kOutside
                                              : OdometrySource::kOutsideWithCovariance;
}

ViewNews view_news(const msg::FeaturePlaces& places, std::uint32_t keyframe) {
  ViewNews news{.is_remembered = places.is_remembered(),
                .forgotten = {places.forgotten().begin(), places.forgotten().end()}};
  for (const msg::FeaturePlaces::Match& match : places.matches()) {
    if (std::cmp_not_equal(match.revisit().keyframe(), keyframe) || !(match.sight_m() > 0) ||
        !std::isfinite(match.log_likelihood_ratio()))
      throw std::runtime_error(
          "a match must be of its own keyframe, with a sight and a likelihood");
    news.matches.push_back({from_message(match.revisit()), static_cast<int>(match.points()),
                            match.sight_m(), match.log_likelihood_ratio()});
  }
  return news;
}

std::optional<UpMeasurement> up_measurement(const msg::Up& up) {
  const std::optional<Eigen::Vector3d> direction =
      read_direction(std::array{up.x(), up.y(), up.z()});
  if (!direction || !(up.sigma_rad() > 0)) return std::nullopt;
  return UpMeasurement{*direction, up.sigma_rad()};
}

void write_parts(const Epochs& epochs, msg::KeyframePoses& message) {
  const DeploymentBelief& belief = epochs.current().belief();
  for (int stretch = 0; stretch < belief.placement.count(); ++stretch) {
    msg::KeyframePoses::Part& part = *message.add_parts();
    part.set_end_keyframe(
        epochs.first_keyframe() +
        belief.placement.keyframes_of(stretch, belief.graph.keyframe_count()).end);
    part.set_piece(epochs.piece_number(stretch));
  }
  if (belief.prior.has_map() || belief.prior.start_given || !belief.graph.objects.empty())
    message.set_main_piece(epochs.placed_piece());
}

msg::UnconfirmedStretch::Cause cause_message(UnconfirmedCause cause) {
  using Message = msg::UnconfirmedStretch;
  switch (cause) {
    case UnconfirmedCause::kStartUnknown:
      return Message::START_UNKNOWN;
    case UnconfirmedCause::kStartNotBorneOut:
      return Message::START_NOT_BORNE_OUT;
    case UnconfirmedCause::kStartContradicted:
      return Message::START_CONTRADICTED;
    case UnconfirmedCause::kTrackingLost:
      return Message::TRACKING_LOST;
    case UnconfirmedCause::kMapContradicts:
      return Message::MAP_CONTRADICTS;
    case UnconfirmedCause::kAdjustmentFailed:
      break;
  }
  return Message::ADJUSTMENT_FAILED;
}

void write_unconfirmed(const Epochs& epochs,
                       google::protobuf::RepeatedPtrField<msg::UnconfirmedStretch>& messages) {
  const DeploymentBelief& belief = epochs.current().belief();
  for (int stretch = 0; stretch < belief.placement.count(); ++stretch) {
    const std::optional<UnconfirmedCause> cause = belief.placement.cause(stretch);
    if (!cause) continue;
    const auto [first, end] = belief.placement.keyframes_of(stretch, belief.graph.keyframe_count());
    msg::UnconfirmedStretch& message = *messages.Add();
    message.set_cause(cause_message(*cause));
    message.set_first_keyframe(epochs.first_keyframe() + first);
    message.set_end_keyframe(epochs.first_keyframe() + end);
    message.set_first_frame(epochs.frame_of(first));
    message.set_last_frame(epochs.frame_of(end - 1));
  }
}

void write_fates(const Epochs& epochs,
                 google::protobuf::RepeatedPtrField<msg::TrackFate>& messages) {
  for (const auto& [track, object] : epochs.current().belief().tracks.fates()) {
    msg::TrackFate& message = *messages.Add();
    message.set_track(track);
    if (object) message.set_object(*object);
  }
}

void write_trust(const DeploymentBelief& belief, msg::Estimate& message) {
  const std::optional<UnconfirmedCause> cause = belief.placement.cause(belief.placement.latest());
  message.set_placed(!cause
                         ? msg::confirmed
                         : (cause == UnconfirmedCause::kStartNotBorneOut ? msg::assumed : msg::no));
  message.set_unlocalized(
      (belief.is_frame_unknown() && cause != UnconfirmedCause::kStartNotBorneOut) ||
      cause == UnconfirmedCause::kStartContradicted);
  const bool is_anywhere = cause && may_be_anywhere(*cause);
  const FactorGraph& graph = belief.graph;
  const int latest = graph.keyframe_count() - 1;
  write_covariance(is_anywhere ? anywhere_covariance()
                               : belief.pose_covariance(latest).value_or(anywhere_covariance()),
                   *message.mutable_covariance());
  const PoseCovariance per_m =
      graph.keyframes[latest].after_loss
          ? isotropic_covariance(graph.noise.odometry_sigma_m, graph.noise.odometry_sigma_rad)
          : graph.motion_covariance(latest) / effort_m(graph.keyframes[latest].previous_from_body);
  write_covariance(per_m, *message.mutable_covariance_per_m());
}

msg::RecognizedPlace place_message(const Epochs& epochs, const RecognizedPlace& place,
                                   const Pose& map_from_anchor) {
  using Kind = RecognizedPlace::Kind;
  msg::RecognizedPlace message;
  if (place.kind == Kind::kRelocalized) message.set_kind(msg::RecognizedPlace::RELOCALIZED);
  if (place.kind == Kind::kLoop) message.set_kind(msg::RecognizedPlace::LOOP);
  message.set_keyframe(epochs.first_keyframe() + place.keyframe);
  message.set_frame(epochs.frame_of(place.keyframe));
  *message.mutable_map_from_body() = to_message(map_from_anchor * place.map_from_body);
  message.set_correction_m(place.correction_m);
  message.set_objects(place.objects);
  message.set_features(place.features);
  message.set_false_alarm_probability(place.false_probability);
  message.set_is_only_likely(!place.is_confirmed);
  return message;
}

}  // namespace

KeyframeInput keyframe_input(const msg::AdmittedFeatures& features) {
  const msg::Keyframe& keyframe = features.keyframe();
  KeyframeInput input{from_message(keyframe.odom_from_body()), keyframe.after_loss()};
  input.scale_reference_m = keyframe.yardstick_m();
  input.motion_covariance = read_covariance(keyframe.motion_covariance());
  input.source = source_of(keyframe);
  input.views = view_news(features.places(), keyframe.id());
  input.up = {up_measurement(keyframe.by_gravity()), up_measurement(keyframe.by_ground()),
              keyframe.withdraws_gravity()};
  for (const auto& released : features.released()) {
    append_features(released.keyframe(), released.features(), input.features);
  }
  append_features(keyframe.id(), keyframe.features(), input.features);
  return input;
}

ObjectInput object_input(const msg::ObjectObservations& objects, const Pose& map_from_anchor) {
  ObjectInput input;
  for (const msg::NewObject& object : objects.objects()) {
    input.new_objects[object.id()] = {object.label(),
                                      Ellipsoid::from_values(object.parameters_in_body())};
  }
  for (const msg::BoxObservation& box : objects.boxes()) {
    input.boxes.emplace_back(box.object(), from_message(box));
  }
  if (objects.has_relocalization() && !objects.is_unassociated()) {
    input.relocalization = from_message(objects.relocalization());
    Pose& pose = input.relocalization->map_from_body;
    pose = map_from_anchor.inverse() * pose;
  }
  input.forbids_jumps = objects.forbids_jumps();
  input.box_delay_ns = objects.box_delay_ns();
  if (objects.box_noise().sigma_px() > 0) {
    input.box_noise = {objects.box_noise().sigma_px(), objects.box_noise().sigma_share()};
    if (objects.box_noise().independent_boxes() >= 1)
      input.box_noise->independent_boxes = objects.box_noise().independent_boxes();
  }
  return input;
}

PoseHint pose_hint(const msg::PoseHint& hint, const Pose& map_from_anchor) {
  const auto stated_or = [](double sigma, double usual) {
    return std::isfinite(sigma) && sigma > 0 ? sigma : usual;
  };
  Pose pose = map_from_anchor.inverse() * from_message(hint.map_from_body());
  if (hint.map_from_body().z() == 0) pose.translation().z() = 0;  // A 2D hint has no height.
  return {pose, isotropic_covariance(stated_or(hint.sigma_m(), SitePrior::kGivenSigmaM),
                                     stated_or(hint.sigma_rad(), kHintSigmaRad))};
}

msg::Estimate estimate_message(const Epochs& epochs, const Pose& map_from_anchor) {
  const Optimizer& optimizer = epochs.current();
  msg::Estimate message;
  message.set_keyframe(epochs.keyframe_count() - 1);
  *message.mutable_map_from_odom() = to_message(map_from_anchor * optimizer.map_from_odom());
  *message.mutable_odom_from_body() = to_message(optimizer.odom_from_latest());
  write_trust(optimizer.belief(), message);
  write_fates(epochs, *message.mutable_tracks());
  if (const auto places = optimizer.places(); !places.empty()) {
    *message.mutable_latest_place() = place_message(epochs, places.back(), map_from_anchor);
  }
  message.set_outliers_removed(optimizer.latest_outliers());
  if (optimizer.holds_map()) return message;
  for (const auto& [id, object] : optimizer.graph().objects) {
    msg::ObjectEstimate& added = *message.add_objects() = to_message(id, object);
    const Ellipsoid in_map = moved_upright(map_from_anchor, object.ellipsoid);
    std::copy_n(in_map.parameters.begin(), added.parameters_size(),
                added.mutable_parameters()->begin());
  }
  return message;
}

msg::KeyframePoses poses_message(const Epochs& epochs, const Pose& map_from_anchor) {
  msg::KeyframePoses message;
  message.set_first_keyframe(epochs.first_keyframe());
  for (const Keyframe& keyframe : epochs.current().graph().keyframes) {
    *message.add_map_from_body() = to_message(map_from_anchor * keyframe.map_from_body);
  }
  for (const RecognizedPlace& place : epochs.current().places()) {
    *message.add_places() = place_message(epochs, place, map_from_anchor);
  }
  write_unconfirmed(epochs, *message.mutable_unconfirmed());
  write_fates(epochs, *message.mutable_tracks());
  write_parts(epochs, message);
  return message;
}

msg::FactorGraph graph_message(const Epochs& epochs, const std::vector<int>& features) {
  const Optimizer& optimizer = epochs.current();
  msg::FactorGraph message = to_message(optimizer.graph(), features);
  message.set_unlocalized(optimizer.belief().is_frame_unknown());
  message.set_first_keyframe(epochs.first_keyframe());
  write_unconfirmed(epochs, *message.mutable_unconfirmed());
  if (const auto& level = optimizer.level())
    message.mutable_up_at_start()->Add(level->up_at_start.begin(), level->up_at_start.end());
  if (epochs.first_keyframe() == 0) return message;
  const LongTermMap& map = optimizer.prior().map;
  LongTermMap earlier{.next_id = map.next_id};
  std::ranges::copy_if(
      map.objects, std::inserter(earlier.objects, earlier.objects.end()),
      [&](const auto& entry) { return entry.second.last_deployment > map.deployments; });
  *message.mutable_earlier_epochs() = to_message(earlier);
  return message;
}

}  // namespace cairn
