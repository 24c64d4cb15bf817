#include "tools/maps/map_export.h"

#include <fmt/core.h>

#include <google/protobuf/stubs/strutil.h>
#include <algorithm>
#include <array>
#include <map>
#include <nlohmann/json.hpp>
#include <numbers>

#include "nodes/messages/map_file.h"
#include "nodes/messages/map_messages.h"
#include "nodes/messages/site_records.h"

namespace cairn {
namespace {

using ExportJson = nlohmann::ordered_json;

constexpr int kMeshRings = 9;  // from pole to pole, both included
constexpr int kMeshSectors = 16;
constexpr int kMeshVertices = kMeshRings * kMeshSectors;
constexpr int kMeshFaces = (kMeshRings - 1) * kMeshSectors;

std::array<double, 3> as_array(const Eigen::Vector3d& v) {
  return {v.x(), v.y(), v.z()};
}

std::string mesh_vertices(const Ellipsoid& object, std::string_view colour) {
  const Eigen::Matrix3d axes = object.semi_axes();
  std::string text;
  for (int ring = 0; ring < kMeshRings; ++ring) {
    for (int sector = 0; sector < kMeshSectors; ++sector) {
      const double polar = std::numbers::pi * ring / (kMeshRings - 1);
      const double azimuth = 2 * std::numbers::pi * sector / kMeshSectors;
      const Eigen::Vector3d on_sphere(std::sin(polar) * std::cos(azimuth),
                                      std::sin(polar) * std::sin(azimuth), std::cos(polar));
      const Eigen::Vector3d point = object.centre() + axes * on_sphere;
      text += fmt::format("{:.3f} {:.3f} {:.3f} {}\n", point.x(), point.y(), point.z(), colour);
    }
  }
  return text;
}

std::string mesh_faces(int first_vertex) {
  std::string text;
  for (int face = 0; face < kMeshFaces; ++face) {
    const int here = first_vertex + face;
    const int next = here - face % kMeshSectors + (face + 1) % kMeshSectors;
    text += fmt::format("4 {} {} {} {}\n", here, here + kMeshSectors, next + kMeshSectors, next);
  }
  return text;
}

ExportJson object_as_json(const msg::MapObject& object, const ObjectRow& row,
                          const Pose& map_from_anchor) {
  ExportJson covariance_rows;
  const auto covariance = centre_covariance_in_map(object, map_from_anchor);
  for (int i = 0; covariance && i < 3; ++i) covariance_rows.push_back(as_array(covariance->col(i)));
  ExportJson pin;
  if (object.has_pin()) {
    pin = {
        {"position_m", as_array(map_from_anchor * Eigen::Vector3d(object.pin().position().data()))},
        {"sigma_m", object.pin().sigma_m()}};
  }
  ExportJson shares = ExportJson::object();
  if (object.classes().empty()) shares[object.label()] = 1.0;
  double boxes = 0;
  for (const msg::ClassCount& count : object.classes()) boxes += count.boxes();
  for (const msg::ClassCount& count : object.classes())
    shares[count.label()] = count.boxes() / boxes;
  return {{"id", row.id},
          {"class", row.label},
          {"name", row.name},
          {"centre_m", as_array(row.centre)},
          {"extents_m", as_array(row.extents_m)},
          {"yaw", row.yaw},
          {"pitch", row.pitch},
          {"roll", row.roll},
          {"pin", pin},
          {"centre_covariance", covariance_rows},
          {"deployments_seen", row.deployments_seen},
          {"last_deployment", row.last_deployment},
          {"observations", row.observations},
          {"class_shares", shares}};
}

double rounded_to(double value, double steps_per_unit) {
  return std::round(value * steps_per_unit) / steps_per_unit;
}

/// Nine decimals of a degree are a tenth of a millimetre.
ExportJson geojson_position(const GeoPoint& point) {
  ExportJson position{rounded_to(point.longitude_deg, 1e9), rounded_to(point.latitude_deg, 1e9)};
  if (point.altitude_m) position.push_back(rounded_to(*point.altitude_m, 1e4));
  return position;
}

ExportJson object_as_feature(ObjectId id, const MapObject& object, const Georeference& earth) {
  const Ellipsoid& shape = object.estimate;
  const Eigen::Vector3d extents_m = earth.scale * shape.extents();
  return {{"type", "Feature"},
          {"id", id},
          {"geometry",
           {{"type", "Point"}, {"coordinates", geojson_position(earth.on_earth(shape.centre()))}}},
          {"properties",
           {{"id", id},
            {"class", object.shown_label()},
            {"name", object.edits.name},
            {"heading_deg", rounded_to(earth.heading_deg_of(shape.centre(), shape.yaw()), 1e2)},
            {"length_m", rounded_to(extents_m.x(), 1e3)},
            {"width_m", rounded_to(extents_m.y(), 1e3)},
            {"height_m", rounded_to(extents_m.z(), 1e3)},
            {"sigma_m", rounded_to(std::sqrt(object.centre_covariance.trace()), 1e3)},
            {"pinned", object.edits.pin.has_value()},
            {"deployments_seen", object.deployments_seen},
            {"existence", rounded_to(object.existence, 1e3)}}}};
}

/// The ring is closed, and runs anticlockwise.
ExportJson region_as_feature(std::uint32_t id, const std::string& name, Region region,
                             const Georeference& earth) {
  if (region.signed_area_m2() < 0) std::ranges::reverse(region.corners);
  const Eigen::Vector2d first = region.corners.front();
  region.corners.push_back(first);
  ExportJson ring = ExportJson::array();
  for (const Eigen::Vector2d& corner : region.corners)
    ring.push_back(geojson_position(earth.on_earth({corner.x(), corner.y(), 0})));
  return {{"type", "Feature"},
          {"id", id},
          {"geometry", {{"type", "Polygon"}, {"coordinates", ExportJson::array({ring})}}},
          {"properties", {{"id", id}, {"class", "region"}, {"name", name}}}};
}

std::string as_text(const ExportJson& json) {
  return json.dump(2, ' ', false, ExportJson::error_handler_t::replace) + '\n';
}

}  // namespace

std::string map_as_json(const msg::LongTermMap& map) {
  const Pose map_from_anchor = from_message(map.map_from_anchor());
  ExportJson objects = ExportJson::array();
  for (int i = 0; const ObjectRow& row : object_rows(map))
    objects.push_back(object_as_json(map.objects(i++), row, map_from_anchor));
  ExportJson removed = ExportJson::array();
  for (const msg::MapObject& object : map.removed()) {
    removed.push_back({{"id", object.id()},
                       {"class", shown_label(object)},
                       {"centre_m", as_array(ellipsoid_in_map(object, map_from_anchor).centre())}});
  }
  ExportJson regions = ExportJson::array();
  for (const msg::Region& region : map.regions()) {
    ExportJson corners = ExportJson::array();
    for (int i = 0; i + 1 < region.corners_size(); i += 2) {
      const Eigen::Vector3d corner =
          map_from_anchor * Eigen::Vector3d(region.corners(i), region.corners(i + 1), 0);
      corners.push_back({corner.x(), corner.y()});
    }
    regions.push_back({{"name", region.name()}, {"corners_m", corners}});
  }
  std::string original;
  google::protobuf::Base64Escape(serialize_map(map), &original);
  return as_text({{"site", map.site()},
                  {"id", format_map_id(map.history().empty() ? 0 : map.history().rbegin()->id())},
                  {"deployments", map.deployments()},
                  {"objects", objects},
                  {"removed", removed},
                  {"regions", regions},
                  {"original", original}});
}

std::string map_as_geojson(const LongTermMap& map, const Georeference& earth) {
  ExportJson features = ExportJson::array();
  for (const auto& [id, object] : map.objects)
    features.push_back(object_as_feature(id, object, earth));
  for (std::uint32_t id = map.next_id; const auto& [name, region] : map.regions)
    features.push_back(region_as_feature(id++, name, region, earth));
  return as_text({{"type", "FeatureCollection"}, {"features", features}});
}

std::string map_as_ply(const msg::LongTermMap& map) {
  constexpr std::array kColours{"0 158 115", "230 159 0",   "0 114 178",
                                "213 94 0",  "204 121 167", "86 180 233"};
  std::string text = fmt::format(
      "ply\nformat ascii 1.0\nelement vertex {0}\n"
      "property {2} x\nproperty {2} y\nproperty {2} z\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\n"
      "element face {1}\nproperty list uchar int vertex_indices\nend_header\n",
      map.objects_size() * kMeshVertices, map.objects_size() * kMeshFaces,
      map.has_map_from_anchor() ? "double" : "float");
  std::map<std::string, std::size_t> classes;
  for (const msg::MapObject& object : map.objects()) {
    const std::size_t index =
        classes.try_emplace(shown_label(object), classes.size()).first->second;
    text += mesh_vertices(ellipsoid_in_map(object, from_message(map.map_from_anchor())),
                          kColours.at(index % kColours.size()));
  }
  for (int i = 0; i < map.objects_size(); ++i) text += mesh_faces(i * kMeshVertices);
  return text;
}

}  // namespace cairn
