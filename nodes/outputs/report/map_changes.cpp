#include "nodes/outputs/report/map_changes.h"

#include <utility>
#include "nodes/messages/map_messages.h"

namespace cairn::report {
namespace {

constexpr std::string_view kFoundAgain = "found again";

Json shape_json(const Ellipsoid& ellipsoid) {
  const Eigen::Matrix3d axes = ellipsoid.semi_axes();
  Json json{{"centre", rounded_list(ellipsoid.centre())}, {"axes", Json::array()}};
  for (int i = 0; i < 3; ++i) json["axes"].push_back(rounded_list(Eigen::Vector3d(axes.col(i))));
  return json;
}

}  // namespace

MapChanges::Shown MapChanges::shown(msg::MapObject object, const Pose& map_from_anchor) {
  Shown result{{},
               ellipsoid_in_map(object, map_from_anchor),
               centre_covariance_in_map(object, map_from_anchor)};
  result.record = std::move(object);
  return result;
}

Json MapChanges::object_json(const Shown& object) {
  const msg::MapObject& record = object.record;
  Json json = shape_json(object.shape);
  json["id"] = record.id();
  json["label"] = shown_label(record);
  if (!record.name().empty()) json["name"] = record.name();
  if (record.has_pin()) json["is_pinned"] = true;
  // An object that only the optimiser knows so far has no record yet.
  if (!object.covariance) return json;
  const Eigen::Matrix3d& c = *object.covariance;
  json["record"] = {
      {"covariance",
       rounded_list(std::array{c(0, 0), c(0, 1), c(0, 2), c(1, 1), c(1, 2), c(2, 2)}, 1e6)},
      {"deployments_seen", record.deployments_seen()},
      {"observations", record.observations()},
      {"absence", rounded(record.absence())}};
  for (const msg::ClassCount& count : record.classes())
    json["record"]["classes"].push_back(Json::array({count.label(), count.boxes()}));
  return json;
}

MapChanges::MapChanges(msg::LongTermMap earlier) : earlier_deployments_(earlier.deployments()) {
  const Pose map_from_anchor = from_message(earlier.map_from_anchor());
  for (msg::MapObject& object : *earlier.mutable_objects()) {
    const std::uint32_t id = object.id();
    earlier_[id] = shown(std::move(object), map_from_anchor);
  }
  take_regions(earlier);
}

void MapChanges::update(msg::LongTermMap map) {
  estimate_.Clear();
  const Pose map_from_anchor = from_message(map.map_from_anchor());
  Objects& current = current_.emplace();
  // An unchanged map still lists what the deployment before this one retired.
  for (const msg::MapObject& object : map.retired()) {
    if (earlier_.contains(object.id())) retired_[object.id()] = shown(object, map_from_anchor);
  }
  for (msg::MapObject& object : *map.mutable_objects()) {
    const std::uint32_t id = object.id();
    retired_.erase(id);
    current[id] = shown(std::move(object), map_from_anchor);
  }
  take_regions(map);
}

void MapChanges::take_regions(const msg::LongTermMap& map) {
  const Pose map_from_anchor = from_message(map.map_from_anchor());
  regions_ = Json::array();
  for (const msg::Region& region : map.regions()) {
    Json corners = Json::array();
    for (int i = 0; i + 1 < region.corners_size(); i += 2)
      corners.push_back(rounded_list(map_from_anchor *
                                     Eigen::Vector3d(region.corners(i), region.corners(i + 1), 0)));
    regions_.push_back({{"name", region.name()}, {"corners", std::move(corners)}});
  }
}

std::string_view MapChanges::status_of(const msg::MapObject& object) const {
  if (!earlier_.contains(object.id())) return "new";
  if (object.last_deployment() >= deployment()) return kFoundAgain;
  return retired_.contains(object.id()) ? "retired" : "not seen";
}

Json MapChanges::objects_json() const {
  std::map<std::uint32_t, const Shown*> objects;
  for (const Objects* source : {current_ ? &*current_ : &earlier_, &retired_}) {
    for (const auto& [id, object] : *source) objects.emplace_hint(objects.end(), id, &object);
  }
  Objects estimated;
  for (const msg::ObjectEstimate& seen : estimate_.objects()) {
    Shown& object = estimated[seen.id()];
    if (const Shown* known = std::exchange(objects[seen.id()], &object)) object = *known;
    object.record.set_id(seen.id());
    object.record.set_label(seen.label());
    object.record.set_last_deployment(deployment());
    object.shape = Ellipsoid::from_values(seen.parameters());
  }
  Json list = Json::array();
  for (const auto& [id, object] : objects) {
    Json json = object_json(*object);
    const std::string_view status = status_of(object->record);
    json["status"] = status;
    if (status == kFoundAgain) json["earlier"] = shape_json(earlier_.at(id).shape);
    list.push_back(std::move(json));
  }
  return list;
}

}  // namespace cairn::report
