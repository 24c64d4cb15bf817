#include "nodes/transport/link_receiver.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "schemas/transport.pb.h"

namespace cairn {
namespace {

/// Empty if the sender is welcome.
std::string judge_greeting(const std::string& bytes, const EdgeTypes& wanted) {
  msg::LinkRequest request;
  if (!request.ParseFromString(bytes) || !request.has_hello()) return "its stream began elsewhere";
  const msg::LinkRequest::Hello& hello = request.hello();
  if (hello.version() != kLinkVersion) return "the two ends are different releases of Cairn";
  return edge_mismatch(wanted, {hello.message_types().begin(), hello.message_types().end()});
}

}  // namespace

LinkReceiver::LinkReceiver(const LinkOptions& options) {
  const Endpoint endpoint = make_endpoint(options.endpoint, options.keys);
  // The sender's window bounds the queues.
  socket_.set(ZMQ_SNDHWM, 0);
  socket_.set(ZMQ_RCVHWM, 0);
  socket_.set(ZMQ_ROUTER_MANDATORY, 1);
  socket_.expect_heartbeats(options.timeout_s);
  address_ = socket_.bind(endpoint);
}

std::optional<Bundle> LinkReceiver::receive(const EdgeTypes& wanted, const std::stop_token& stop) {
  while (!stop.stop_requested() && !sender_lost_) {
    const Frames frames = socket_.receive(kLinkPollInterval);
    if (frames.empty()) {
      // Repeating the last reply is how to learn that its addressee has gone.
      sender_lost_ = !sender_.empty() && !acknowledge();
    } else if (frames.front() == sender_) {
      return unpack(frames.back());
    } else {
      answer_stranger(frames, wanted);
    }
  }
  return std::nullopt;
}

void LinkReceiver::answer_stranger(const Frames& frames, const EdgeTypes& wanted) {
  msg::LinkReply reply;
  reply.set_refusal(sender_.empty() ? judge_greeting(frames.back(), wanted)
                                    : "it is taken by another connection");
  if (reply.refusal().empty()) {
    sender_ = frames.front();
    spdlog::info("a sender connected");
    acknowledge();
    return;
  }
  spdlog::warn("refused a sender: {}", reply.refusal());
  socket_.send({frames.front(), reply.SerializeAsString()});
}

Bundle LinkReceiver::unpack(const std::string& bytes) {
  msg::LinkRequest request;
  if (!request.ParseFromString(bytes) || !request.has_tick() ||
      request.tick().mark().sequence() != bundles_) {
    throw std::runtime_error(fmt::format("tick {} arrived damaged on {}", bundles_, address_));
  }
  const msg::TickMark& mark = request.tick().mark();
  Bundle bundle{mark.sequence(), mark.t_ns(), mark.end_of_stream()};
  for (auto& [edge, message] : *request.mutable_tick()->mutable_messages()) {
    bundle.messages[edge] = std::make_shared<std::string>(std::move(message));
  }
  ++bundles_;
  acknowledge();
  return bundle;
}

bool LinkReceiver::acknowledge() {
  msg::LinkReply reply;
  reply.set_taken(bundles_ + 1);  // The greeting counts too.
  return socket_.send({sender_, reply.SerializeAsString()});
}

}  // namespace cairn
