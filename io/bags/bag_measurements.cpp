#include "io/bags/bag_measurements.h"

#include <fmt/format.h>

#include "engine/errors.h"
#include "io/bags/bag_files.h"
#include "io/bags/detection_message.h"
#include "io/bags/odometry_message.h"
#include "io/bags/topic_choice.h"
#include "io/text/text_file.h"

namespace cairn::bags {
namespace {

void read_topics(Bag& bag, const std::vector<Topic>& topics,
                 const std::function<void(const Message&)>& visit) {
  const auto need = [&](const Topic& seen) {
    const auto is_seen = [&](const Topic& topic) { return same_topic(topic, seen); };
    return std::ranges::any_of(topics, is_seen) ? Need::kAll : Need::kNothing;
  };
  bag.scan({need, visit});
}

/// The upright box around one that may be turned.
Eigen::AlignedBox2d upright_box(const Detection& detection) {
  const Eigen::Vector2d center(detection.center_x, detection.center_y);
  const Eigen::Vector2d half = Eigen::Rotation2Dd(detection.theta).matrix().cwiseAbs() *
                               Eigen::Vector2d(detection.size_x, detection.size_y).cwiseAbs() / 2;
  if (!(center + half).allFinite()) return {};
  return {center - half, center + half};
}

}  // namespace

std::string add_boxes(const Message& message, std::uint32_t camera,
                      std::vector<RecordedBox>& boxes) {
  Wire wire(message.data, message.topic.encoding);
  const std::vector<Detection> detections = parse_detections(wire);
  const auto [t_ns, frame] = wire.header_with_frame();
  const bool has_stamp = t_ns != 0;
  for (const Detection& detection : detections) {
    boxes.push_back({has_stamp || detection.t_ns == 0 ? stamp_ns(message) : detection.t_ns, camera,
                     detection.label.substr(0, utf8_prefix_length(detection.label)),
                     std::isfinite(detection.score) ? detection.score : 0, upright_box(detection)});
  }
  return std::string(frame);
}

bool is_bag_with_detections(const std::filesystem::path& path) {
  return is_bag(path) && !topics_of_type(Bag(path).list(), kDetectionsType).empty();
}

BagBoxes read_bag_detections(Bag& bag, std::string_view topic, const std::string& class_names) {
  std::vector<Topic> topics = choose_box_topics(bag.list(), topic);
  std::vector<CameraName> origins;
  origins.reserve(topics.size());
  for (const Topic& chosen : topics) origins.push_back({chosen.name});
  const std::vector<Topic> labels = topics_of_type(bag.list(), kLabelInfoType);
  if (labels.size() == 1 && class_names.empty()) topics.push_back(labels.front());

  std::vector<RecordedBox> boxes;
  std::map<std::string, std::string> names;
  read_topics(bag, topics, [&](const Message& message) {
    if (message.topic.type == kLabelInfoType) {
      names = parse_label_info(Wire(message.data, message.topic.encoding));
      return;
    }
    const std::uint32_t origin = same_topic(message.topic, topics.front()) ? 0 : 1;
    origins.at(origin).frame = add_boxes(message, origin, boxes);
  });
  for (RecordedBox& box : boxes) {
    if (const auto name = names.find(box.label); name != names.end()) box.label = name->second;
  }
  prepare_boxes(boxes, bag.path(), class_names);
  return {std::move(boxes), std::move(origins)};
}

RecordedOdometry read_bag_odometry(Bag& bag, std::string_view topic) {
  const Topic chosen = choose_topic(bag.list(), topics_of_type(bag.list(), kOdometryType), topic,
                                    "Odometry", "--odometry-topic");
  std::vector<OdometryMessage> messages;
  read_topics(bag, {chosen}, [&](const Message& message) {
    messages.push_back(parse_odometry(Wire(message.data, chosen.encoding)));
    messages.back().t_ns = stamp_ns(message);
  });
  if (messages.empty()) {
    throw InputError(fmt::format("{} has no message left on {}", bag.path().string(), chosen.name));
  }
  std::ranges::stable_sort(messages, {}, &OdometryMessage::t_ns);
  if (const std::size_t repeats = drop_repeated_times(messages); repeats > 0) {
    bag.warn(fmt::format("ignored {} messages on {} whose time repeats", repeats, chosen.name));
  }
  return odometry_of(messages);
}

void add_fix(const Message& message, GnssLog& log) {
  Wire wire(message.data, message.topic.encoding);
  wire.header();
  const bool has_fix = wire.number<std::int8_t>() >= 0;
  wire.number<std::uint16_t>();  // The satellite systems.
  const auto [latitude, longitude, altitude] = wire.doubles<3>();
  log.add(stamp_ns(message),
          {latitude, longitude, std::isnan(altitude) ? std::nullopt : std::optional(altitude)},
          has_fix);
}

GnssLog read_bag_fixes(Bag& bag, std::string_view topic) {
  const Topic chosen = choose_topic(bag.list(), topics_of_type(bag.list(), kFixType), topic,
                                    "NavSatFix", "--fix-topic");
  GnssLog log;
  read_topics(bag, {chosen}, [&](const Message& message) { add_fix(message, log); });
  return log;
}

}  // namespace cairn::bags
