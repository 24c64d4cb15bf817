#pragma once

#include <functional>
#include <list>
#include <set>
#include <stop_token>
#include "nodes/messages/ros2_domain.h"
#include "nodes/sources/recordings/recording.h"

namespace cairn {

/// The topics that a source reads. It asks of each publisher what that offers, and reports by name
/// a topic that is missing, silent or damaged, or whose QoS does not match.
class Subscriptions {
 public:
  /// May throw std::runtime_error for a message that it cannot read.
  using Handler = std::function<void(const bags::Message&)>;
  /// Subscribes if it finds its topics, and throws bags::TopicError if not.
  using Search = std::function<void(const bags::TopicList&)>;

  enum class Flow {
    kSteady,      ///< A pause is worth a warning.
    kOnce,        ///< One message will do.
    kOccasional,  ///< None need come.
  };

  explicit Subscriptions(double silence_s) : silence_(silence_s) {}

  /// It is tried until it succeeds. If that takes long and `is_needed` says so, a warning says why.
  void look_for(Search search, std::function<bool(const bags::TopicList&)> is_needed);
  void add(const bags::Topic& topic, Flow flow, Handler handler);

  /// Waits a moment for messages, and hands those that have come to their handlers.
  void poll();

  [[nodiscard]] bool has(std::string_view name) const;

  /// Logs it now, since a source that waits has no tick, unless the same was said before.
  void warn(const std::string& line);
  /// Those that were logged, for the summary, and the counters.
  RecordingNotes take_notes() { return std::exchange(notes_, {}); }
  void count(const std::string& counter) { ++notes_.counters[counter]; }

 private:
  using Clock = std::chrono::steady_clock;

  struct Subscription {
    bags::Topic topic;
    Flow flow;
    Handler handler;
    DdsQos qos{};
    std::unique_ptr<DdsEndpoint> reader{};
    Clock::time_point heard_at = Clock::now();
    bool has_spoken = false;
    bool is_silent = false;
  };
  struct PendingSearch {
    Search search;
    std::function<bool(const bags::TopicList&)> is_needed;
    bool has_warned = false;
  };

  void search_topics();
  void drain(Subscription& subscription);
  void check(Subscription& subscription);

  std::shared_ptr<Ros2Domain> domain_ = Ros2Domain::join();
  std::chrono::duration<double> silence_;
  std::list<PendingSearch> searches_;
  std::list<Subscription> subscriptions_;
  Clock::time_point started_at_ = Clock::now();
  Clock::time_point checked_at_;
  std::size_t topics_known_ = 0;
  std::set<std::string> said_;
  RecordingNotes notes_;
};

}  // namespace cairn
