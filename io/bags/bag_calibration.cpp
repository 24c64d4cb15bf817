#include "io/bags/bag_calibration.h"

#include <fmt/format.h>
#include <algorithm>
#include "io/bags/topic_choice.h"

namespace cairn::bags {
namespace {

constexpr std::string_view kStreamPoseEnding = "/tf/0";
constexpr std::string_view kStreamInfoEnding = "/info/camera_info";

bool is_static_frames(const Topic& topic) {
  return topic.name.ends_with("tf_static") &&
         (topic.type == kTransformsType || topic.type == "tf/tfMessage");
}

bool is_stream_pose(const Topic& topic) {
  return topic.name.ends_with(kStreamPoseEnding) && topic.type == "geometry_msgs/Transform";
}

std::string without_ending(const std::string& name, std::string_view ending) {
  return name.substr(0, name.size() - (name.ends_with(ending) ? ending.size() : 0));
}

}  // namespace

StatedCalibration calibration_from_topics(std::string_view origin,
                                          const std::vector<CameraInfo>& cameras,
                                          const FrameTree& frames,
                                          const CalibrationRequest& request) {
  try {
    return calibration_from_camera_info(
        cameras, request, frames.left_from_right(cameras.front().frame, cameras.back().frame));
  } catch (const CalibrationError& error) {
    throw InputError(
        fmt::format("{}: {}; or give a file with --calibration", origin, error.what()));
  }
}

bool CalibrationCollector::wants(const Topic& topic) const {
  if (topic.type != kCameraInfoType) return is_static_frames(topic) || is_stream_pose(topic);
  // A driver may publish zeros until it has read its calibration.
  const auto info = found_.find(topic.name);
  return info == found_.end() || (info->second.k[0] == 0 && info->second.p[0] == 0);
}

void CalibrationCollector::take(const Message& message) {
  const Topic& topic = message.topic;
  try {
    const Wire wire(message.data, topic.encoding);
    if (topic.type == kCameraInfoType) {
      found_[topic.name] = parse_camera_info(wire);
    } else if (is_stream_pose(topic)) {
      streams_.add("", without_ending(topic.name, kStreamPoseEnding), wire);
    } else {
      frames_.add(wire);
    }
  } catch (const FormatError& error) {
    if (std::ranges::any_of(topics_, [&](const Topic& own) { return same_topic(own, topic); }))
      throw;
    if (is_static_frames(topic))
      bag_.warn(fmt::format("ignored the rest of a message on {}: {}", topic.name, error.what()));
  }
}

void CalibrationCollector::collect() {
  bag_.scan({[this](const Topic& seen) { return wants(seen) ? Need::kAll : Need::kNothing; },
             [this](const Message& message) { take(message); }});
}

StatedCalibration CalibrationCollector::calibration(const CalibrationRequest& request) const {
  std::vector<std::string> names;
  std::ranges::transform(topics_, std::back_inserter(names), &Topic::name);
  const std::string origin = fmt::format("{}, {}", bag_.path().string(), fmt::join(names, " and "));
  std::vector<CameraInfo> cameras;
  for (const std::string& name : names) {
    if (!found_.contains(name))
      throw InputError(origin + ": no message is left; give a file with --calibration");
    cameras.push_back(found_.at(name));
  }
  if (!names.front().ends_with(kStreamInfoEnding))
    return calibration_from_topics(origin, cameras, frames_, request);
  for (std::size_t i = 0; i < names.size(); ++i)
    cameras[i].frame = without_ending(names[i], kStreamInfoEnding);
  return calibration_from_topics(origin, cameras, streams_, request);
}

CameraName CalibrationCollector::camera(const Topic& info_topic) const {
  const auto info = found_.find(info_topic.name);
  return {info_topic.name, info == found_.end() ? "" : info->second.frame};
}

std::vector<CameraName> CalibrationCollector::cameras_besides(
    const std::vector<Topic>& info_topics) const {
  std::vector<CameraName> others;
  for (const auto& [topic, info] : found_) {
    if (std::ranges::count(info_topics, topic, &Topic::name) == 0)
      others.push_back({topic, info.frame});
  }
  return others;
}

std::vector<Topic> choose_info_topics(const TopicList& list, std::string_view topic) {
  std::vector<Topic> topics = topics_of_type(list, kCameraInfoType);
  if (topic.empty() && topics.size() == 2 && are_left_and_right(topics[0], topics[1]))
    return topics;
  return {choose_topic(list, topics, topic, "CameraInfo", "--calibration-topic")};
}

}  // namespace cairn::bags
