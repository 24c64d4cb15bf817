#include "nodes/outputs/report/map_changes.h"

#include <utility>

#include "core/geometry/ellipsoid.h"

namespace cairn::report {
namespace {

constexpr std::string_view kFoundAgain = "found again";

Json shape_json(const msg::MapObject& object) {
  const Ellipsoid ellipsoid = Ellipsoid::from_values(object.estimate());
  const Eigen::Matrix3d axes = ellipsoid.semi_axes();
  Json json{{"centre", rounded_list(ellipsoid.centre())}, {"axes", Json::array()}};
  for (int i = 0; i < 3; ++i) json["axes"].push_back(rounded_list(Eigen::Vector3d(axes.col(i))));
  return json;
}

Json object_json(const msg::MapObject& object) {
  Json json = shape_json(object);
  json["id"] = object.id();
  json["label"] = object.label();
  // An object that only the optimiser knows so far has no record yet.
  if (object.centre_covariance().empty()) return json;
  json["record"] = {{"covariance", rounded_list(object.centre_covariance(), 1e6)},
                    {"deployments_seen", object.deployments_seen()},
                    {"observations", object.observations()},
                    {"absence", rounded(object.absence())}};
  for (const msg::ClassCount& count : object.classes())
    json["record"]["classes"].push_back(Json::array({count.label(), count.boxes()}));
  return json;
}

}  // namespace

MapChanges::MapChanges(msg::LongTermMap earlier) : earlier_deployments_(earlier.deployments()) {
  for (msg::MapObject& object : *earlier.mutable_objects()) {
    const std::uint32_t id = object.id();
    earlier_[id] = std::move(object);
  }
}

void MapChanges::update(msg::LongTermMap map) {
  estimate_.Clear();
  Objects& current = current_.emplace();
  // An unchanged map still lists what the deployment before this one retired.
  for (const msg::MapObject& object : map.retired()) {
    if (earlier_.contains(object.id())) retired_[object.id()] = object;
  }
  for (msg::MapObject& object : *map.mutable_objects()) {
    const std::uint32_t id = object.id();
    retired_.erase(id);
    current[id] = std::move(object);
  }
}

std::string_view MapChanges::status_of(const msg::MapObject& object) const {
  if (!earlier_.contains(object.id())) return "new";
  if (object.last_deployment() >= deployment()) return kFoundAgain;
  return retired_.contains(object.id()) ? "retired" : "not seen";
}

Json MapChanges::objects_json() const {
  std::map<std::uint32_t, const msg::MapObject*> objects;
  for (const Objects* source : {current_ ? &*current_ : &earlier_, &retired_}) {
    for (const auto& [id, object] : *source) objects.emplace_hint(objects.end(), id, &object);
  }
  Objects estimated;
  for (const msg::ObjectEstimate& seen : estimate_.objects()) {
    msg::MapObject& object = estimated[seen.id()];
    if (const msg::MapObject* known = std::exchange(objects[seen.id()], &object)) object = *known;
    object.set_id(seen.id());
    object.set_label(seen.label());
    object.set_last_deployment(deployment());
    object.mutable_estimate()->Assign(seen.parameters().begin(), seen.parameters().end());
  }
  Json list = Json::array();
  for (const auto& [id, object] : objects) {
    Json json = object_json(*object);
    const std::string_view status = status_of(*object);
    json["status"] = status;
    if (status == kFoundAgain) json["earlier"] = shape_json(earlier_.at(id));
    list.push_back(std::move(json));
  }
  return list;
}

}  // namespace cairn::report
