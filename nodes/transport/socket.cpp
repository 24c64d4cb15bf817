#include "nodes/transport/socket.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <array>

#include "engine/errors.h"

namespace cairn {
namespace {

constexpr int kLingerMs = 500;
constexpr std::int64_t kMaxMessageBytes = 256 << 20;

std::string last_zmq_error() {
  return libzmq().strerror(errno);
}

void check_zmq(bool succeeded) {
  if (!succeeded) throw std::runtime_error("ZeroMQ: " + last_zmq_error());
}

void end_context(void* context) {
  while (libzmq().ctx_term(context) != 0 && errno == EINTR) continue;
}

/// Answers a request of ZeroMQ's authentication protocol, ZAP.
Frames judge_client(const Frames& request, const std::string& trusted_key) {
  enum Field { kVersion, kId, kDomain, kAddress, kIdentity, kMechanism, kKey };
  const bool trusted = request.size() > kKey && request[kKey] == trusted_key;
  if (!trusted) spdlog::warn("refused a client at {}: its key is unknown", request.at(kAddress));
  return {request[kVersion], request[kId], trusted ? "200" : "400", "", "", ""};
}

}  // namespace

Socket::Socket(int type) : Socket(std::shared_ptr<void>(libzmq().ctx_new(), end_context), type) {}

Socket::Socket(std::shared_ptr<void> context, int type)
    : context_(std::move(context)), handle_(libzmq().socket(context_.get(), type), libzmq().close) {
  check_zmq(handle_ != nullptr);
  set(ZMQ_LINGER, kLingerMs);
  check_zmq(libzmq().setsockopt(handle_.get(), ZMQ_MAXMSGSIZE, &kMaxMessageBytes,
                                sizeof kMaxMessageBytes) == 0);
}

Socket::~Socket() {
  // ZeroMQ's thread would block on an event for a monitor that has closed.
  if (monitor_) libzmq().socket_monitor(handle_.get(), nullptr, 0);
}

void Socket::set(int option, int value) {
  check_zmq(libzmq().setsockopt(handle_.get(), option, &value, sizeof value) == 0);
}

void Socket::set(int option, const std::string& value) {
  check_zmq(libzmq().setsockopt(handle_.get(), option, value.data(), value.size()) == 0);
}

void Socket::expect_heartbeats(double timeout_s) {
  const int timeout_ms = static_cast<int>(1000 * timeout_s);
  set(ZMQ_HEARTBEAT_IVL, timeout_ms / 4);
  set(ZMQ_HEARTBEAT_TIMEOUT, timeout_ms);
}

std::string Socket::bind(const Endpoint& endpoint) {
  set(ZMQ_IPV6, endpoint.address.starts_with("tcp://[") ? 1 : 0);
  if (endpoint.keys) {
    admit_only(endpoint.keys->peer_key);
    set(ZMQ_ZAP_DOMAIN, "cairn");
    set(ZMQ_CURVE_SERVER, 1);
    set(ZMQ_CURVE_SECRETKEY, endpoint.keys->secret_key);
  }
  if (libzmq().bind(handle_.get(), endpoint.address.c_str()) != 0) {
    throw InputError(fmt::format("cannot listen on {}: {}", endpoint.address, last_zmq_error()));
  }
  std::array<char, 1024> address{};
  std::size_t size = address.size();
  check_zmq(libzmq().getsockopt(handle_.get(), ZMQ_LAST_ENDPOINT, address.data(), &size) == 0);
  return address.data();
}

void Socket::connect(const Endpoint& endpoint) {
  set(ZMQ_IPV6, endpoint.address.starts_with("tcp://[") ? 1 : 0);
  if (endpoint.keys) {
    set(ZMQ_CURVE_SERVERKEY, endpoint.keys->peer_key);
    set(ZMQ_CURVE_PUBLICKEY, endpoint.keys->public_key);
    set(ZMQ_CURVE_SECRETKEY, endpoint.keys->secret_key);
  }
  constexpr const char* kEvents = "inproc://events";
  check_zmq(libzmq().socket_monitor(handle_.get(), kEvents, ZMQ_EVENT_DISCONNECTED) == 0);
  monitor_.reset(new Socket(context_, ZMQ_PAIR));
  check_zmq(libzmq().connect(monitor_->handle_.get(), kEvents) == 0);
  if (libzmq().connect(handle_.get(), endpoint.address.c_str()) != 0) {
    throw InputError(fmt::format("cannot connect to {}: {}", endpoint.address, last_zmq_error()));
  }
}

bool Socket::disconnected() {
  while (!monitor_->receive({}).empty()) disconnected_ = true;
  return disconnected_;
}

bool Socket::send(const Frames& frames) {
  for (const std::string& frame : frames) {
    if (std::ssize(frame) > kMaxMessageBytes) throw std::length_error("a message is over 256 MB");
    const int flags = ZMQ_DONTWAIT | (&frame == &frames.back() ? 0 : ZMQ_SNDMORE);
    while (libzmq().send(handle_.get(), frame.data(), frame.size(), flags) < 0) {
      if (errno == EAGAIN || errno == EHOSTUNREACH) return false;
      check_zmq(errno == EINTR);
    }
  }
  return true;
}

Frames Socket::receive(std::chrono::milliseconds patience) {
  zmq_pollitem_t item{handle_.get(), 0, ZMQ_POLLIN, 0};
  const int ready = libzmq().poll(&item, 1, patience.count());
  check_zmq(ready >= 0 || errno == EINTR);
  Frames frames;
  for (bool more = ready > 0; more;) {
    zmq_msg_t frame;
    libzmq().msg_init(&frame);
    while (libzmq().msg_recv(&frame, handle_.get(), ZMQ_DONTWAIT) < 0) check_zmq(errno == EINTR);
    frames.emplace_back(static_cast<char*>(libzmq().msg_data(&frame)), libzmq().msg_size(&frame));
    more = libzmq().msg_more(&frame) != 0;
    libzmq().msg_close(&frame);
  }
  return frames;
}

/// CURVE alone would let in any client that knows the server's public key.
void Socket::admit_only(const std::string& public_key) {
  const std::shared_ptr<Socket> door(new Socket(context_, ZMQ_REP));
  door->bind({"inproc://zeromq.zap.01"});
  doorkeeper_ = std::jthread([door, key = key_bytes(public_key)](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      const Frames request = door->receive(std::chrono::milliseconds(100));
      if (!request.empty()) door->send(judge_client(request, key));
    }
  });
}

}  // namespace cairn
