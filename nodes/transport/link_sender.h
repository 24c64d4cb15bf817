#pragma once

#include "nodes/transport/bundle.h"
#include "nodes/transport/link_options.h"
#include "nodes/transport/socket.h"

namespace cairn {

struct LinkSenderOptions : LinkOptions {
  double connect_timeout_s = 60;
  std::uint64_t window = 64;
};

/// Sends bundles to a LinkReceiver, losing none. Throws if the receiver is absent, refuses or dies.
class LinkSender {
 public:
  explicit LinkSender(const LinkSenderOptions& options);

  /// Waits until the receiver has accepted the edges.
  void greet(const EdgeTypes& edges);
  /// Waits while a whole window is not yet taken, and at the end of the stream until all is.
  void send(const Bundle& bundle);

 private:
  void transmit(std::string request);
  /// Reads the replies, until at most `backlog` requests are not yet taken.
  void wait_for(std::uint64_t backlog);
  [[noreturn]] void fail(const std::string& problem) const;

  LinkSenderOptions options_;
  Endpoint endpoint_;
  Socket socket_{ZMQ_DEALER};
  std::uint64_t sent_ = 0;
  std::uint64_t taken_ = 0;
};

}  // namespace cairn
