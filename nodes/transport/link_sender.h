#pragma once

#include <deque>
#include "nodes/transport/bundle.h"
#include "nodes/transport/link_options.h"
#include "nodes/transport/socket.h"
#include "schemas/transport.pb.h"

namespace cairn {

struct LinkSenderOptions : LinkOptions {
  double connect_timeout_s = 60;
  std::uint64_t window = 64;
};

/// Sends bundles to a LinkReceiver, losing none and doubling none. It keeps each until it is taken,
/// and after a broken connection sends again from there. Throws if the receiver is absent, refuses,
/// or stays away.
class LinkSender {
 public:
  explicit LinkSender(const LinkSenderOptions& options);
  LinkSender(const LinkSender&) = delete;
  LinkSender& operator=(const LinkSender&) = delete;
  ~LinkSender();

  /// Waits until the receiver has accepted the edges.
  void greet(const EdgeTypes& edges);
  /// Waits while a whole window is not yet taken, and at the end of the stream until all is.
  void send(const Bundle& bundle);

  /// The newest that the receiver has sent back since the last call, if any.
  Payload take_estimate() { return std::exchange(estimate_, nullptr); }
  int take_resumptions() { return std::exchange(resumptions_, 0); }

 private:
  using Clock = std::chrono::steady_clock;

  void connect();
  void say_hello();
  void say_goodbye();
  /// Reads the replies, until at most `backlog` bundles are not yet taken.
  void wait_for(std::uint64_t backlog);
  void take_reply(const std::string& bytes);
  void connect_again();
  void check_patience() const;
  [[noreturn]] void fail(const std::string& problem) const;

  LinkSenderOptions options_;
  Endpoint endpoint_;
  std::unique_ptr<Socket> socket_;
  msg::LinkRequest hello_;
  bool is_answered_ = false;  ///< On the present connection.
  Clock::time_point connected_at_;
  Clock::time_point unanswered_since_;
  int connections_ = 0;
  int resumptions_ = 0;
  std::uint64_t taken_ = 0;  ///< The first greeting counts too.
  std::deque<std::string> untaken_;
  Payload estimate_;
};

}  // namespace cairn
