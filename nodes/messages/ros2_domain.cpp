#include "nodes/messages/ros2_domain.h"

#include <fmt/format.h>
#include <algorithm>
#include <charconv>
#include <map>
#include <mutex>
#include "engine/errors.h"
#include "engine/module.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

int domain_id() {
  constexpr int kHighest = 232;
  const std::string text = environment("ROS_DOMAIN_ID");
  int id = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), id);
  if (text.empty() || (error == std::errc() && *end == '\0' && id >= 0 && id <= kHighest))
    return id;
  throw InputError(
      fmt::format("ROS_DOMAIN_ID is {}; set it to a number from 0 to {}", excerpt(text), kHighest));
}

/// The user's own configuration comes last, and so wins.
std::string cyclone_configuration() {
  // A camera's image comes as one burst of datagrams, which the usual buffer cannot hold.
  std::string xml = R"(<Internal><SocketReceiveBufferSize max="16MiB"/></Internal>)";
  if (environment("ROS_LOCALHOST_ONLY") == "1" ||
      environment("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST") {
    xml += R"(,<General><Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces>)"
           "<AllowMulticast>false</AllowMulticast></General>,<Discovery>"
           "<ParticipantIndex>auto</ParticipantIndex><MaxAutoParticipantIndex>100</"
           "MaxAutoParticipantIndex>"
           R"(<Peers><Peer address="127.0.0.1"/></Peers></Discovery>)";
  }
  const std::string own = environment("CYCLONEDDS_URI");
  return own.empty() ? xml : xml + "," + own;
}

/// /a/b of type pkg/Name is rt/a/b of type pkg::msg::dds_::Name_.
DdsPublication in_dds_terms(const bags::Topic& topic, const DdsQos& qos) {
  const std::size_t slash = topic.type.find('/');
  return {"rt" + topic.name,
          topic.type.substr(0, slash) + "::msg::dds_::" + topic.type.substr(slash + 1) + "_", qos};
}

std::optional<bags::Topic> in_ros_terms(const DdsPublication& publication) {
  constexpr std::string_view kInfix = "::msg::dds_::";
  std::string type = publication.type;
  const std::size_t infix = type.find(kInfix);
  if (!publication.topic.starts_with("rt/") || infix == std::string::npos || !type.ends_with('_'))
    return std::nullopt;
  type.pop_back();
  return bags::make_topic(publication.topic.substr(2), type.replace(infix, kInfix.size(), "/"),
                          "cdr");
}

bool is_topic_name(std::string_view name) {
  const auto is_token = [](std::string_view token) {
    return std::isdigit(static_cast<unsigned char>(token[0])) == 0 &&
           std::ranges::all_of(token,
                               [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; });
  };
  return name.starts_with('/') && !name.ends_with('/') &&
         name.find("//") == std::string_view::npos &&
         std::ranges::all_of(split_words(name, "/"), is_token);
}

}  // namespace

std::shared_ptr<Ros2Domain> Ros2Domain::join() {
  static std::mutex mutex;
  static std::weak_ptr<Ros2Domain> shared;
  const std::scoped_lock lock(mutex);
  if (auto domain = shared.lock()) return domain;
  auto domain = std::make_shared<Ros2Domain>();
  domain->id_ = domain_id();
  module_function<decltype(cairn_join_dds_domain)>("dds", "cairn_join_dds_domain")(
      domain->id_, cyclone_configuration(), domain->participant_);
  shared = domain;
  return domain;
}

bags::TopicList Ros2Domain::topics() {
  std::map<std::pair<std::string, std::string>, bags::Topic> sorted;
  for (const DdsPublication& publication : participant_->publications()) {
    if (const auto topic = in_ros_terms(publication)) sorted[{topic->name, topic->type}] = *topic;
  }
  bags::TopicList list{fmt::format("ROS 2 domain {}", id_)};
  for (const auto& entry : sorted) list.topics.push_back(entry.second);
  return list;
}

std::optional<DdsQos> Ros2Domain::offered_on(const bags::Topic& topic) {
  const DdsPublication wanted = in_dds_terms(topic, {});
  std::optional<DdsQos> common;
  for (const DdsPublication& publication : participant_->publications()) {
    if (publication.topic != wanted.topic || publication.type != wanted.type) continue;
    if (!common) common = publication.qos;
    common->is_reliable &= publication.qos.is_reliable;
    common->is_durable &= publication.qos.is_durable;
  }
  return common;
}

std::unique_ptr<DdsEndpoint> Ros2Domain::subscribe(const bags::Topic& topic, const DdsQos& qos) {
  return participant_->reader(in_dds_terms(topic, qos));
}

std::unique_ptr<DdsEndpoint> Ros2Domain::advertise(const bags::Topic& topic, const DdsQos& qos) {
  if (!is_topic_name(topic.name)) {
    throw InputError(fmt::format(
        "{} is no name of a ROS topic; use letters, digits and '_' between single slashes",
        excerpt(topic.name)));
  }
  return participant_->writer(in_dds_terms(topic, qos));
}

}  // namespace cairn
