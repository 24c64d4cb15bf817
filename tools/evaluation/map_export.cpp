#include "tools/evaluation/map_export.h"

#include <fmt/core.h>

#include <array>
#include <map>
#include <nlohmann/json.hpp>
#include <numbers>

#include "nodes/messages/map_messages.h"
#include "tools/evaluation/inputs.h"

namespace cairn::eval {
namespace {

constexpr int kMeshRings = 9;  // from pole to pole, both included
constexpr int kMeshSectors = 16;
constexpr int kMeshVertices = kMeshRings * kMeshSectors;
constexpr int kMeshFaces = (kMeshRings - 1) * kMeshSectors;

std::array<double, 3> as_array(const Eigen::Vector3d& v) {
  return {v.x(), v.y(), v.z()};
}

std::string mesh_vertices(const ObjectRow& object, std::string_view colour) {
  const Eigen::Matrix3d axes = semi_axes(object);
  std::string text;
  for (int ring = 0; ring < kMeshRings; ++ring) {
    for (int sector = 0; sector < kMeshSectors; ++sector) {
      const double polar = std::numbers::pi * ring / (kMeshRings - 1);
      const double azimuth = 2 * std::numbers::pi * sector / kMeshSectors;
      const Eigen::Vector3d on_sphere(std::sin(polar) * std::cos(azimuth),
                                      std::sin(polar) * std::sin(azimuth), std::cos(polar));
      const Eigen::Vector3d point = object.centre + axes * on_sphere;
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

}  // namespace

std::string map_as_json(const msg::LongTermMap& map) {
  using Json = nlohmann::ordered_json;
  Json objects = Json::array();
  for (const auto& [row, covariance] : estimated_objects(map)) {
    Json covariance_rows;
    for (int i = 0; covariance && i < 3; ++i)
      covariance_rows.push_back(as_array(covariance->col(i)));
    objects.push_back({{"id", row.id},
                       {"class", row.label},
                       {"centre_m", as_array(row.centre)},
                       {"extents_m", as_array(row.extents_m)},
                       {"yaw", row.yaw},
                       {"pitch", row.pitch},
                       {"roll", row.roll},
                       {"centre_covariance", covariance_rows},
                       {"deployments_seen", row.deployments_seen},
                       {"last_deployment", row.last_deployment},
                       {"observations", row.observations}});
  }
  for (int i = 0; i < map.objects_size(); ++i) {
    const msg::MapObject& object = map.objects(i);
    Json& shares = objects[i]["class_shares"] = Json::object();
    if (object.classes().empty()) shares[object.label()] = 1.0;
    double boxes = 0;
    for (const msg::ClassCount& count : object.classes()) boxes += count.boxes();
    for (const msg::ClassCount& count : object.classes())
      shares[count.label()] = count.boxes() / boxes;
  }
  const Json json{{"deployments", map.deployments()}, {"objects", objects}};
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string map_as_ply(const msg::LongTermMap& map) {
  constexpr std::array kColours{"0 158 115", "230 159 0",   "0 114 178",
                                "213 94 0",  "204 121 167", "86 180 233"};
  std::string text = fmt::format(
      "ply\nformat ascii 1.0\nelement vertex {}\n"
      "property float x\nproperty float y\nproperty float z\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\n"
      "element face {}\nproperty list uchar int vertex_indices\nend_header\n",
      map.objects_size() * kMeshVertices, map.objects_size() * kMeshFaces);
  std::map<std::string, std::size_t> classes;
  for (const ObjectRow& row : object_rows(map)) {
    const std::size_t index = classes.try_emplace(row.label, classes.size()).first->second;
    text += mesh_vertices(row, kColours.at(index % kColours.size()));
  }
  for (int i = 0; i < map.objects_size(); ++i) text += mesh_faces(i * kMeshVertices);
  return text;
}

}  // namespace cairn::eval
