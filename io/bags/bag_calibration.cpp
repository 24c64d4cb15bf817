#include "io/bags/bag_calibration.h"

#include <fmt/format.h>

#include "io/bags/topic_choice.h"

namespace cairn::bags {

bool CalibrationCollector::wants(const Topic& topic) const {
  return !found_.contains(topic.name) &&
         std::ranges::any_of(topics_, [&](const Topic& own) { return same_topic(own, topic); });
}

void CalibrationCollector::take(const Message& message) {
  found_[message.topic.name] = parse_camera_info(Wire(message.data, message.topic.encoding));
}

Calibration CalibrationCollector::calibration(const Bag& bag, const Pose& body_from_left,
                                              bool images_are_rectified, double baseline_m) const {
  std::vector<std::string> names;
  std::ranges::transform(topics_, std::back_inserter(names), &Topic::name);
  try {
    std::vector<CameraInfo> cameras;
    for (const std::string& name : names) {
      if (!found_.contains(name)) throw CalibrationError("no message is left");
      cameras.push_back(found_.at(name));
    }
    return calibration_from_camera_info(cameras, body_from_left, images_are_rectified, baseline_m);
  } catch (const CalibrationError& error) {
    throw InputError(fmt::format("{}, {}: {}; or give a file with --calibration",
                                 bag.path().string(), fmt::join(names, " and "), error.what()));
  }
}

Calibration read_bag_calibration(Bag& bag, std::string_view topic, const Pose& body_from_left) {
  std::vector<Topic> topics = topics_of_type(bag.list(), kCameraInfoType);
  if (!topic.empty() || topics.size() != 2 || !are_left_and_right(topics[0], topics[1])) {
    topics = {choose_topic(bag.list(), topics, topic, "CameraInfo", "--calibration-topic")};
  }
  CalibrationCollector collector(std::move(topics));
  bag.scan({[&](const Topic& seen) { return collector.wants(seen) ? Need::kAll : Need::kNothing; },
            [&](const Message& message) { collector.take(message); }});
  return collector.calibration(bag, body_from_left, false);
}

}  // namespace cairn::bags
