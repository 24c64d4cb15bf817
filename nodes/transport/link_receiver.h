#pragma once

#include "nodes/transport/bundle.h"
#include "nodes/transport/estimate_mailbox.h"
#include "nodes/transport/link_options.h"
#include "nodes/transport/socket.h"
#include "schemas/transport.pb.h"

namespace cairn {

/// Takes the bundles of one LinkSender, the first whose edges fit, and turns others away. That
/// sender may come back on a new connection.
class LinkReceiver {
 public:
  explicit LinkReceiver(const LinkOptions& options);
  LinkReceiver(const LinkReceiver&) = delete;
  LinkReceiver& operator=(const LinkReceiver&) = delete;
  ~LinkReceiver();

  /// Where it listens.
  [[nodiscard]] const std::string& address() const { return address_; }
  [[nodiscard]] bool sender_lost() const { return has_left_ && !has_ended_; }
  [[nodiscard]] std::uint64_t bundles() const { return bundles_; }

  /// Waits for the next bundle. Gives nothing once the sender is lost or `stop` is requested.
  std::optional<Bundle> receive(const EdgeTypes& wanted, const std::stop_token& stop);

 private:
  using Clock = std::chrono::steady_clock;

  std::optional<Bundle> poll(const EdgeTypes& wanted);
  void check_connection();
  void answer_stranger(const std::string& stranger, const msg::LinkRequest& request,
                       const EdgeTypes& wanted);
  void refuse(const std::string& peer, const std::string& why);
  Bundle unpack(msg::LinkRequest::Tick& tick);
  /// False if the sender is gone.
  bool acknowledge();

  Socket socket_{ZMQ_ROUTER};
  std::string address_;
  std::chrono::duration<double> resume_;
  std::shared_ptr<EstimateMailbox> mailbox_;
  Payload sent_estimate_;
  std::string sender_;  ///< Its routing id, on its latest connection.
  std::uint64_t session_ = 0;
  std::optional<Clock::time_point> cut_at_;
  std::uint64_t bundles_ = 0;
  bool has_ended_ = false;
  bool has_left_ = false;
};

}  // namespace cairn
