#include "nodes/messages/map_messages.h"

#include <stdexcept>
#include "nodes/messages/site_records.h"

namespace cairn {
namespace {

CentreLink read_centre_link(const msg::CentreLink& message) {
  CentreLink link{.parent = message.parent()};
  for (int i = 0; i < 9; ++i) link.correlation(i / 3, i % 3) = message.correlation().at(i);
  return link;
}

void write_centre_link(const CentreLink& link, msg::CentreLink& message) {
  message.set_parent(link.parent);
  for (int i = 0; i < 9; ++i) {
    message.add_correlation(static_cast<float>(link.correlation(i / 3, i % 3)));
  }
}

Eigen::Matrix3d read_upper_triangle(const google::protobuf::RepeatedField<float>& numbers) {
  Eigen::Matrix3d matrix;
  for (int first = 0, next = 0; first < 3; ++first) {
    for (int second = first; second < 3; ++second) {
      matrix(first, second) = matrix(second, first) = numbers.at(next++);
    }
  }
  return matrix;
}

void write_upper_triangle(const Eigen::Matrix3d& matrix,
                          google::protobuf::RepeatedField<float>& numbers) {
  for (int row = 0; row < 3; ++row) {
    for (int column = row; column < 3; ++column)
      numbers.Add(static_cast<float>(matrix(row, column)));
  }
}

Eigen::Vector3d read_point(const google::protobuf::RepeatedField<double>& numbers) {
  return {numbers.at(0), numbers.at(1), numbers.at(2)};
}

ObjectEdits read_edits(const msg::MapObject& message) {
  ObjectEdits edits{message.name(), message.given_label()};
  if (!message.has_pin()) return edits;
  const msg::Pin& pin = message.pin();
  edits.pin = Pin{read_point(pin.position()), pin.sigma_m(), read_point(pin.shift())};
  if (pin.own_shift_size() == 3) edits.pin->own_shift = read_point(pin.own_shift());
  if (pin.covariance_before_size() == 6)
    edits.pin->covariance_before = read_upper_triangle(pin.covariance_before());
  return edits;
}

void write_edits(const ObjectEdits& edits, msg::MapObject& message) {
  message.set_name(edits.name);
  message.set_given_label(edits.label);
  if (!edits.pin) return;
  msg::Pin& pin = *message.mutable_pin();
  pin.mutable_position()->Add(edits.pin->position.begin(), edits.pin->position.end());
  pin.set_sigma_m(edits.pin->sigma_m);
  pin.mutable_shift()->Add(edits.pin->shift.begin(), edits.pin->shift.end());
  pin.mutable_own_shift()->Add(edits.pin->own_shift.begin(), edits.pin->own_shift.end());
  write_upper_triangle(edits.pin->covariance_before, *pin.mutable_covariance_before());
}

MapObject read_map_object(const msg::MapObject& message) {
  const int size = message.mean_size();
  if ((size != Ellipsoid::kUprightSize && size != Ellipsoid::kSize) ||
      message.covariance_root_size() != size * (size + 1) / 2 ||
      message.centre_covariance_size() != 6) {
    throw std::runtime_error("map object " + std::to_string(message.id()) + " is incomplete");
  }
  MapObject object{
      .label = message.label(),
      .estimate = Ellipsoid::from_values(message.estimate()),
      .prior = {Ellipsoid::from_values(message.mean()), Eigen::MatrixXd::Zero(size, size)},
      .deployments_seen = static_cast<int>(message.deployments_seen()),
      .last_deployment = static_cast<int>(message.last_deployment()),
      .observations = static_cast<int>(message.observations()),
      .existence = 1 - static_cast<double>(message.absence())};
  for (int row = 0, next = 0; row < size; ++row) {
    for (int column = 0; column <= row; ++column) {
      object.prior.covariance_root(row, column) = message.covariance_root(next++);
    }
  }
  object.centre_covariance = read_upper_triangle(message.centre_covariance());
  if (message.local_covariance_size() == 6) {
    object.stored_local_covariance = read_upper_triangle(message.local_covariance());
  }
  object.frame_sigma_rad = message.frame_sigma_rad();
  for (const msg::ClassCount& count : message.classes())
    object.mixed_classes.boxes[count.label()] = static_cast<int>(count.boxes());
  if (message.has_link()) object.link = read_centre_link(message.link());
  object.edits = read_edits(message);
  return object;
}

void write_map_object(ObjectId id, const MapObject& object, msg::MapObject& message) {
  message.set_id(id);
  message.set_label(object.label);
  for (int row = 0; row < object.prior.covariance_root.rows(); ++row) {
    message.add_estimate(static_cast<float>(object.estimate.parameters[row]));
    message.add_mean(static_cast<float>(object.prior.mean.parameters[row]));
    for (int column = 0; column <= row; ++column) {
      message.add_covariance_root(static_cast<float>(object.prior.covariance_root(row, column)));
    }
  }
  write_upper_triangle(object.centre_covariance, *message.mutable_centre_covariance());
  if (object.stored_local_covariance) {
    write_upper_triangle(*object.stored_local_covariance, *message.mutable_local_covariance());
  }
  message.set_frame_sigma_rad(static_cast<float>(object.frame_sigma_rad));
  message.set_deployments_seen(object.deployments_seen);
  message.set_last_deployment(object.last_deployment);
  message.set_observations(object.observations);
  message.set_absence(static_cast<float>(1 - object.existence));
  for (const auto& [label, boxes] : object.mixed_classes.boxes) {
    msg::ClassCount& count = *message.add_classes();
    count.set_label(label);
    count.set_boxes(boxes);
  }
  if (object.link) write_centre_link(*object.link, *message.mutable_link());
  write_edits(object.edits, message);
}

ObjectRow to_object_row(const msg::MapObject& object, const Pose& map_from_anchor) {
  const Ellipsoid shape = ellipsoid_in_map(object, map_from_anchor);
  const Eigen::Matrix3d covariance =
      centre_covariance_in_map(object, map_from_anchor).value_or(Eigen::Matrix3d::Zero());
  return {.id = object.id(),
          .label = shown_label(object),
          .centre = shape.centre(),
          .yaw = shape.yaw(),
          .extents_m = shape.extents(),
          .pitch = shape.parameters[Ellipsoid::kPitch],
          .roll = shape.parameters[Ellipsoid::kRoll],
          .centre_sigma_m = covariance.diagonal().cwiseSqrt(),
          .deployments_seen = object.deployments_seen(),
          .last_deployment = object.last_deployment(),
          .observations = object.observations(),
          .existence = 1 - static_cast<double>(object.absence()),
          .name = object.name()};
}

}  // namespace

// What an earlier deployment retired is of no use to the next, and is not read.
LongTermMap from_message(const msg::LongTermMap& message) {
  LongTermMap map;
  map.deployments = static_cast<int>(message.deployments());
  map.next_id = message.next_id();
  for (const msg::ClassPrior& shape : message.classes())
    map.classes[shape.label()] = from_message(shape);
  for (const msg::MapObject& object : message.objects()) {
    map.objects.emplace(object.id(), read_map_object(object));
  }
  map.up_at_start = read_direction(message.up_at_start());
  for (const msg::MapObject& object : message.removed())
    map.removed.emplace(object.id(), read_map_object(object));
  read_site_records(message, map);
  return map;
}

msg::LongTermMap to_message(const LongTermMap& map) {
  msg::LongTermMap message;
  message.set_deployments(map.deployments);
  message.set_next_id(map.next_id);
  if (const auto& up = map.up_at_start) message.mutable_up_at_start()->Add(up->begin(), up->end());
  for (const auto& [label, shape] : map.classes) *message.add_classes() = to_message(label, shape);
  for (const auto& [id, object] : map.objects) write_map_object(id, object, *message.add_objects());
  for (const auto& [id, object] : map.retired) write_map_object(id, object, *message.add_retired());
  for (const auto& [id, object] : map.removed) write_map_object(id, object, *message.add_removed());
  write_site_records(map, message);
  return message;
}

SitePrior from_message(const msg::SitePrior& message) {
  SitePrior prior = start_of(message);
  for (const msg::ClassPrior& shape : message.classes())
    prior.classes[shape.label()] = from_message(shape);
  prior.map = from_message(message.map());
  prior.map_from_start = prior.map.map_from_anchor.inverse() * prior.map_from_start;
  prior.full_rotation = message.full_rotation();
  if (message.has_map_slack_m()) prior.map_slack_m = message.map_slack_m();
  return prior;
}

SitePrior start_of(const msg::SitePrior& message) {
  SitePrior prior;
  const Pose map_from_anchor = from_message(message.map().map_from_anchor());
  prior.map_from_start =
      message.has_map_from_start() ? from_message(message.map_from_start()) : map_from_anchor;
  prior.start_unknown = message.start_unknown();
  // A plugin that gives a start pose may not know of `start_given`.
  prior.start_given = message.start_given() || !prior.map_from_start.isApprox(map_from_anchor);
  prior.is_start_tilt_given = !is_upright(prior.map_from_start);
  // The robot probably stands as it did when the map began.
  if (const auto up = read_direction(message.map().up_at_start()); up && !prior.is_start_tilt_given)
    prior.map_from_start.linear() *= tilt_for(*up);
  if (message.start_sigma_m() > 0 && message.start_sigma_rad() > 0) {
    prior.stated_start_covariance =
        isotropic_covariance(message.start_sigma_m(), message.start_sigma_rad());
  }
  return prior;
}

std::vector<ObjectRow> object_rows(const msg::LongTermMap& map) {
  std::vector<ObjectRow> rows;
  const Pose map_from_anchor = from_message(map.map_from_anchor());
  for (const msg::MapObject& object : map.objects())
    rows.push_back(to_object_row(object, map_from_anchor));
  return rows;
}

Ellipsoid ellipsoid_in_map(const msg::MapObject& object, const Pose& map_from_anchor) {
  return moved_upright(map_from_anchor, Ellipsoid::from_values(object.estimate()));
}

std::optional<Eigen::Matrix3d> centre_covariance_in_map(const msg::MapObject& object,
                                                        const Pose& map_from_anchor) {
  if (object.centre_covariance_size() != 6) return std::nullopt;
  const Eigen::Matrix3d turn = map_from_anchor.linear();
  return turn * read_upper_triangle(object.centre_covariance()) * turn.transpose();
}

const std::string& shown_label(const msg::MapObject& object) {
  return object.given_label().empty() ? object.label() : object.given_label();
}

ShapePrior from_message(const msg::ClassPrior& message) {
  if (message.extents_m_size() != 3 || message.sigmas_m_size() != 3) {
    throw std::runtime_error("the prior of class " + message.label() + " is incomplete");
  }
  return {Eigen::Vector3d::Map(message.extents_m().data()),
          Eigen::Vector3d::Map(message.sigmas_m().data()),
          {message.plan_boxiness(), message.profile_boxiness()},
          message.is_size_unknown(),
          message.heading_sigma_rad()};
}

msg::ClassPrior to_message(const std::string& label, const ShapePrior& shape) {
  msg::ClassPrior message;
  message.set_label(label);
  message.mutable_extents_m()->Add(shape.extents_m.begin(), shape.extents_m.end());
  message.mutable_sigmas_m()->Add(shape.sigmas_m.begin(), shape.sigmas_m.end());
  message.set_plan_boxiness(shape.boxiness.plan);
  message.set_profile_boxiness(shape.boxiness.profile);
  message.set_heading_sigma_rad(shape.heading_sigma_rad);
  message.set_is_size_unknown(shape.is_size_unknown);
  return message;
}

}  // namespace cairn
