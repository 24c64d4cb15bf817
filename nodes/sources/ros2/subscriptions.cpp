#include "nodes/sources/ros2/subscriptions.h"

#include <spdlog/spdlog.h>
#include "engine/errors.h"
#include "io/bags/topic_choice.h"

namespace cairn {
namespace {

constexpr std::chrono::milliseconds kCheckInterval{100};

}  // namespace

void Subscriptions::look_for(Search search, std::function<bool(const bags::TopicList&)> is_needed) {
  searches_.push_back({std::move(search), std::move(is_needed)});
}

void Subscriptions::add(const bags::Topic& topic, Flow flow, Handler handler) {
  constexpr int kImages = 5;
  constexpr int kImuSamples = 1000;
  constexpr int kOthers = 100;  // /tf_static has one message from each of many publishers.
  Subscription& added = subscriptions_.emplace_back(Subscription{topic, flow, std::move(handler)});
  added.qos = domain_->offered_on(topic).value_or(DdsQos());
  // An old image, box or hint that a publisher has kept is of no use.
  added.qos.is_durable &= flow == Flow::kOnce;
  added.qos.depth = topic.type.ends_with("Image") ? kImages : kOthers;
  if (topic.type == bags::kImuType) added.qos.depth = kImuSamples;
  added.reader = domain_->subscribe(topic, added.qos);
  spdlog::info("reading {} ({})", topic.name, added.qos.is_reliable ? "reliable" : "best effort");
}

void Subscriptions::poll() {
  domain_->wait(kCheckInterval);
  for (Subscription& subscription : subscriptions_) drain(subscription);
  if (Clock::now() - checked_at_ < kCheckInterval) return;
  checked_at_ = Clock::now();
  search_topics();
  for (Subscription& subscription : subscriptions_) check(subscription);
}

bool Subscriptions::has(std::string_view name) const {
  return std::ranges::any_of(subscriptions_,
                             [&](const Subscription& one) { return one.topic.name == name; });
}

void Subscriptions::warn(const std::string& line) {
  constexpr std::size_t kMaxRemembered = 200;
  if (said_.size() == kMaxRemembered || !said_.insert(line).second) return;
  spdlog::warn("{}", line);
  notes_.logged.push_back(line);
}

void Subscriptions::search_topics() {
  if (searches_.empty()) return;
  const bags::TopicList list = domain_->topics();
  // A system's topics are discovered one by one, and a choice among half of them could be wrong.
  const bool is_late = Clock::now() - started_at_ > silence_;
  if (std::exchange(topics_known_, list.topics.size()) != list.topics.size() && !is_late) return;
  for (auto pending = searches_.begin(); pending != searches_.end();) {
    try {
      pending->search(list);
      pending = searches_.erase(pending);
    } catch (const bags::TopicError& error) {
      if (is_late && pending->is_needed(list) && !std::exchange(pending->has_warned, true))
        warn(std::string("still waiting: ") + error.what());
      ++pending;
    }
  }
}

void Subscriptions::drain(Subscription& subscription) {
  const std::string& name = subscription.topic.name;
  while (const std::optional<std::string> bytes = subscription.reader->take()) {
    if (std::exchange(subscription.is_silent, false)) spdlog::info("{} is back", name);
    subscription.heard_at = Clock::now();
    subscription.has_spoken = true;
    const std::chrono::nanoseconds now = std::chrono::system_clock::now().time_since_epoch();
    try {
      subscription.handler({subscription.topic, now.count(), {}, *bytes});
    } catch (const std::runtime_error& error) {
      count("bad_messages");
      warn(fmt::format("ignored a message on {}: {}", name, error.what()));
    }
  }
}

void Subscriptions::check(Subscription& subscription) {
  const bags::Topic& topic = subscription.topic;
  if (const std::optional<std::string> policy = subscription.reader->take_mismatch()) {
    const DdsQos offered = domain_->offered_on(topic).value_or(subscription.qos);
    DdsQos& qos = subscription.qos;
    const bool can_yield =
        (qos.is_reliable && !offered.is_reliable) || (qos.is_durable && !offered.is_durable);
    warn(fmt::format("QoS mismatch on {}: a publisher's {} differs; {}", topic.name, *policy,
                     can_yield ? "Cairn now asks for less" : "give it ROS's default"));
    if (can_yield) {
      qos.is_reliable &= offered.is_reliable;
      qos.is_durable &= offered.is_durable;
      subscription.reader = domain_->subscribe(topic, qos);
    }
  }
  const bool is_due = subscription.flow == Flow::kSteady ||
                      (subscription.flow == Flow::kOnce && !subscription.has_spoken);
  if (!is_due || Clock::now() - subscription.heard_at < silence_ ||
      std::exchange(subscription.is_silent, true))
    return;
  count("silences");
  warn(fmt::format("{} has been silent for {:g} s; {}", topic.name, silence_.count(),
                   domain_->offered_on(topic)
                       ? "check that its publisher runs, and that net.core.rmem_max holds an image"
                       : "its publisher has gone"));
}

}  // namespace cairn
