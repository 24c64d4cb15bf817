#include "nodes/transport/link_sender.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "schemas/transport.pb.h"

namespace cairn {

LinkSender::LinkSender(const LinkSenderOptions& options)
    : options_(options), endpoint_(make_endpoint(options.endpoint, options.keys)) {
  // The window bounds the queues. A full queue would hold up the heartbeats as well.
  socket_.set(ZMQ_SNDHWM, 0);
  socket_.set(ZMQ_RCVHWM, 0);
  socket_.set(ZMQ_LINGER, 0);
  socket_.expect_heartbeats(options.timeout_s);
  socket_.connect(endpoint_);
}

void LinkSender::greet(const EdgeTypes& edges) {
  spdlog::info("connecting to {}", endpoint_.address);
  msg::LinkRequest request;
  request.mutable_hello()->set_version(kLinkVersion);
  request.mutable_hello()->mutable_message_types()->insert(edges.begin(), edges.end());
  transmit(request.SerializeAsString());
  wait_for(0);
}

void LinkSender::send(const Bundle& bundle) {
  msg::LinkRequest request;
  msg::LinkRequest::Tick& tick = *request.mutable_tick();
  tick.mutable_mark()->set_sequence(bundle.sequence);
  tick.mutable_mark()->set_t_ns(bundle.t_ns);
  tick.mutable_mark()->set_end_of_stream(bundle.end_of_stream);
  for (const auto& [edge, bytes] : bundle.messages) (*tick.mutable_messages())[edge] = *bytes;
  transmit(request.SerializeAsString());
  wait_for(bundle.end_of_stream ? 0 : options_.window - 1);
}

void LinkSender::transmit(std::string request) {
  // A socket that takes no more has lost its connection, which `wait_for` then reports.
  socket_.send({std::move(request)});
  ++sent_;
}

void LinkSender::wait_for(std::uint64_t backlog) {
  const auto deadline =
      std::chrono::steady_clock::now() + std::chrono::duration<double>(options_.connect_timeout_s);
  while (true) {
    // Asked first, so that replies from before the disconnection still count.
    const bool lost = socket_.disconnected();
    const bool has_room = sent_ - taken_ <= backlog;
    const Frames frames =
        socket_.receive(has_room ? std::chrono::milliseconds() : kLinkPollInterval);
    if (!frames.empty()) {
      msg::LinkReply reply;
      if (!reply.ParseFromString(frames.back()) || reply.taken() > sent_) fail("is not Cairn");
      if (!reply.refusal().empty()) fail("refused: " + reply.refusal());
      taken_ = reply.taken();
    } else if (sent_ == taken_ || (has_room && !lost)) {
      return;
    } else if (lost && taken_ == 0) {
      fail("closed the connection; check that both ends have keys from the same `cairn keys`");
    } else if (lost) {
      fail(fmt::format("was lost after {} ticks: it stopped, or the network failed", taken_ - 1));
    } else if (taken_ == 0 && std::chrono::steady_clock::now() > deadline) {
      fail(fmt::format("did not answer in {} s; start it, or raise connect_timeout_s",
                       options_.connect_timeout_s));
    }
  }
}

void LinkSender::fail(const std::string& problem) const {
  throw std::runtime_error(fmt::format("the receiver at {} {}", endpoint_.address, problem));
}

}  // namespace cairn
