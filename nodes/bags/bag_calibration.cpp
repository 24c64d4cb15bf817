#include "nodes/bags/bag_calibration.h"

#include <fmt/format.h>

#include "nodes/bags/topic_choice.h"

namespace cairn::bags {
namespace {

/// Crops and then bins one row of a camera matrix, whose last row is (0, 0, 1 [, 0]).
void crop_and_bin(std::span<double> row, std::uint32_t offset_px, std::uint32_t binning) {
  row[2] -= offset_px;
  for (double& value : row) value /= binning;
}

}  // namespace

CameraInfo parse_camera_info(Wire wire) {
  wire.header();
  CameraInfo info;
  info.height = wire.number<std::uint32_t>();
  info.width = wire.number<std::uint32_t>();
  info.distortion_model = wire.text();
  for (auto left = wire.number<std::uint32_t>(); left > 0; --left) {
    info.d.push_back(wire.number<double>());
  }
  info.k = wire.doubles<9>();
  info.r = wire.doubles<9>();
  info.p = wire.doubles<12>();

  std::array<std::uint32_t, 2> binning{};  // x, y, as is the offset.
  std::array<std::uint32_t, 2> offset{};
  for (std::uint32_t& value : binning) value = std::max(1U, wire.number<std::uint32_t>());
  for (std::uint32_t& value : offset) value = wire.number<std::uint32_t>();
  const auto region_height = wire.number<std::uint32_t>();
  const auto region_width = wire.number<std::uint32_t>();
  info.width = (region_width > 0 ? region_width : info.width) / binning[0];
  info.height = (region_height > 0 ? region_height : info.height) / binning[1];
  for (const std::size_t axis : {0, 1}) {
    if (info.k[8] != 0) crop_and_bin({&info.k.at(3 * axis), 3}, offset.at(axis), binning.at(axis));
    if (info.p[10] != 0) crop_and_bin({&info.p.at(4 * axis), 4}, offset.at(axis), binning.at(axis));
  }
  return info;
}

bool CalibrationCollector::wants(const Topic& topic) const {
  return !found_.contains(topic.name) &&
         std::ranges::any_of(topics_, [&](const Topic& own) { return same_topic(own, topic); });
}

void CalibrationCollector::take(const Message& message) {
  found_[message.topic.name] = parse_camera_info(Wire(message.data, message.topic.encoding));
}

msg::Calibration CalibrationCollector::calibration(const Bag& bag, const Pose& body_from_left,
                                                   bool images_are_rectified) const {
  std::vector<std::string> names;
  std::ranges::transform(topics_, std::back_inserter(names), &Topic::name);
  try {
    std::vector<CameraInfo> cameras;
    for (const std::string& name : names) {
      if (!found_.contains(name)) throw CalibrationError("no message is left");
      cameras.push_back(found_.at(name));
    }
    return calibration_from_camera_info(cameras, body_from_left, images_are_rectified);
  } catch (const CalibrationError& error) {
    throw InputError(fmt::format("{}, {}: {}; or give a file with --calibration",
                                 bag.path().string(), fmt::join(names, " and "), error.what()));
  }
}

msg::Calibration read_bag_calibration(Bag& bag, std::string_view topic,
                                      const Pose& body_from_left) {
  std::vector<Topic> topics = topics_of_type(bag, kCameraInfoType);
  if (!topic.empty() || topics.size() != 2 || !are_left_and_right(topics[0], topics[1])) {
    topics = {choose_topic(bag, topics, topic, "CameraInfo", "--calibration-topic")};
  }
  CalibrationCollector collector(std::move(topics));
  bag.scan({[&](const Topic& seen) { return collector.wants(seen) ? Need::kAll : Need::kNothing; },
            [&](const Message& message) { collector.take(message); }});
  return collector.calibration(bag, body_from_left, false);
}

}  // namespace cairn::bags
