#pragma once

#include <stop_token>

#include "nodes/transport/bundle.h"
#include "nodes/transport/link_options.h"
#include "nodes/transport/socket.h"

namespace cairn {

/// Takes the bundles of one LinkSender, the first whose edges fit, and turns others away.
class LinkReceiver {
 public:
  explicit LinkReceiver(const LinkOptions& options);

  /// Where it listens.
  [[nodiscard]] const std::string& address() const { return address_; }
  [[nodiscard]] bool sender_lost() const { return sender_lost_; }
  [[nodiscard]] std::uint64_t bundles() const { return bundles_; }

  /// Waits for the next bundle. Gives nothing once the sender is lost or `stop` is requested.
  std::optional<Bundle> receive(const EdgeTypes& wanted, const std::stop_token& stop);

 private:
  void answer_stranger(const Frames& frames, const EdgeTypes& wanted);
  Bundle unpack(const std::string& bytes);
  /// False if the sender is gone.
  bool acknowledge();

  Socket socket_{ZMQ_ROUTER};
  std::string address_;
  std::string sender_;  // Its routing id.
  std::uint64_t bundles_ = 0;
  bool sender_lost_ = false;
};

}  // namespace cairn
