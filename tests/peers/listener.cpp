#include "tests/peers/listener.h"

#include <chrono>
#include <iostream>
#include <nlohmann/json.hpp>

namespace cairn::test {
namespace {

using nlohmann::json;

template <class Value>
Value get(Cdr& cdr) {
  Value value{};
  cdr >> value;
  return value;
}

template <std::size_t kCount>
json get_doubles(Cdr& cdr) {
  return get<std::array<double, kCount>>(cdr);
}

json get_header(Cdr& cdr) {
  const auto seconds = get<std::int32_t>(cdr);
  const auto nanoseconds = get<std::uint32_t>(cdr);
  return {{"t", seconds + 1e-9 * nanoseconds}, {"frame", get<std::string>(cdr)}};
}

json get_list(Cdr& cdr, json (*get_item)(Cdr&)) {
  json list = json::array();
  for (auto left = get<std::uint32_t>(cdr); left > 0; --left) list.push_back(get_item(cdr));
  return list;
}

json get_stamped_pose(Cdr& cdr) {
  json message = get_header(cdr);
  message["pose"] = get_doubles<7>(cdr);
  return message;
}

json get_transform(Cdr& cdr) {
  json message = get_header(cdr);
  message["child"] = get<std::string>(cdr);
  message["pose"] = get_doubles<7>(cdr);
  return message;
}

json get_pose_with_covariance(Cdr& cdr) {
  json message = get_stamped_pose(cdr);
  message["covariance"] = get_doubles<36>(cdr);
  return message;
}

json get_odometry(Cdr& cdr) {
  json message = get_transform(cdr);
  message["covariance"] = get_doubles<36>(cdr);
  message["twist"] = get_doubles<6>(cdr);
  message["twist_covariance"] = get_doubles<36>(cdr);
  return message;
}

json get_path(Cdr& cdr) {
  json message = get_header(cdr);
  message["poses"] = get_list(cdr, get_stamped_pose);
  return message;
}

json get_marker(Cdr& cdr) {
  json marker = get_header(cdr);
  marker["ns"] = get<std::string>(cdr);
  for (const char* field : {"id", "type", "action"}) marker[field] = get<std::int32_t>(cdr);
  marker["pose"] = get_doubles<7>(cdr);
  marker["scale"] = get_doubles<3>(cdr);
  marker["color"] = get<std::array<float, 4>>(cdr);
  marker["lifetime"] = get<std::array<std::int32_t, 2>>(cdr);
  marker["frame_locked"] = get<bool>(cdr);
  marker["points"] = get_list(cdr, get_doubles<3>);
  marker["colors"] = get<std::vector<std::array<float, 4>>>(cdr);
  marker["texture_resource"] = get<std::string>(cdr);
  marker["texture"] = {get_header(cdr), get<std::string>(cdr), get<std::vector<std::uint8_t>>(cdr)};
  marker["uv_coordinates"] = get<std::vector<std::array<float, 2>>>(cdr);
  for (const char* field : {"text", "mesh_resource", "mesh_filename"})
    marker[field] = get<std::string>(cdr);
  marker["mesh_data"] = get<std::vector<std::uint8_t>>(cdr);
  marker["mesh_use_embedded_materials"] = get<bool>(cdr);
  return marker;
}

}  // namespace

double steady_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void print_cairns_topics(FastDdsNode& node, bool is_picky) {
  const auto print = [&node](const std::string& topic, const std::string& type, bool is_durable,
                             json (*read)(Cdr&)) {
    node.subscribe(topic, type, {.is_durable = is_durable}, [topic, read](Cdr& cdr) {
      std::cout << json{{"topic", topic}, {"at", steady_seconds()}, {"message", read(cdr)}}
                << std::endl;
    });
  };
  print("/cairn/pose", "geometry_msgs::msg::dds_::PoseWithCovarianceStamped_", is_picky,
        get_pose_with_covariance);
  print("/cairn/odom", "nav_msgs::msg::dds_::Odometry_", false, get_odometry);
  print("/cairn/path", "nav_msgs::msg::dds_::Path_", false, get_path);
  print("/cairn/placed", "std_msgs::msg::dds_::String_", true,
        [](Cdr& cdr) { return json(get<std::string>(cdr)); });
  print("/cairn/objects", "visualization_msgs::msg::dds_::MarkerArray_", true,
        [](Cdr& cdr) { return get_list(cdr, get_marker); });
  print("/tf", "tf2_msgs::msg::dds_::TFMessage_", false,
        [](Cdr& cdr) { return get_list(cdr, get_transform); });
}

}  // namespace cairn::test
