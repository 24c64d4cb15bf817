#pragma once

#include <chrono>
#include <memory>
#include <thread>
#include <vector>

#include "nodes/transport/endpoint.h"
#include "nodes/transport/zmq_library.h"

namespace cairn {

using Frames = std::vector<std::string>;

/// A ZeroMQ socket with a context of its own. No call waits longer than it is told to.
class Socket {
 public:
  explicit Socket(int type);
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket();

  void set(int option, int value);
  void set(int option, const std::string& value);
  /// Drops a peer that is silent for this long. A peer that is only busy still answers, because
  /// heartbeats have their own thread.
  void expect_heartbeats(double timeout_s);

  /// With keys, only their peer is let in. Returns the address, with any `*` port filled in.
  std::string bind(const Endpoint& endpoint);
  void connect(const Endpoint& endpoint);
  /// Whether a connection that `connect` made has ever closed.
  bool disconnected();

  /// False if the peer is gone or has no room.
  bool send(const Frames& frames);
  /// Empty if no message came in time.
  Frames receive(std::chrono::milliseconds patience);

 private:
  Socket(std::shared_ptr<void> context, int type);
  void admit_only(const std::string& public_key);

  std::shared_ptr<void> context_;
  std::unique_ptr<void, int (*)(void*)> handle_;
  std::unique_ptr<Socket> monitor_;
  bool disconnected_ = false;
  std::jthread doorkeeper_;
};

}  // namespace cairn
