#include "nodes/transport/link_receiver.h"

#include <spdlog/spdlog.h>

namespace cairn {
namespace {

/// Empty if the sender is welcome.
std::string judge_greeting(const msg::LinkRequest& request, const EdgeTypes& wanted) {
  const msg::LinkRequest::Hello& hello = request.hello();
  if (!request.has_hello() || hello.resumes()) return "its stream began elsewhere";
  if (hello.version() != kLinkVersion) return "the two ends are different releases of Cairn";
  return edge_mismatch(wanted, {hello.message_types().begin(), hello.message_types().end()});
}

}  // namespace

LinkReceiver::LinkReceiver(const LinkOptions& options)
    : resume_(options.resume_s), mailbox_(EstimateMailbox::of(options.endpoint)) {
  const Endpoint endpoint = make_endpoint(options.endpoint, options.keys);
  // The sender's window bounds the queues.
  socket_.set(ZMQ_SNDHWM, 0);
  socket_.set(ZMQ_RCVHWM, 0);
  socket_.set(ZMQ_ROUTER_MANDATORY, 1);
  socket_.expect_heartbeats(options.timeout_s);
  address_ = socket_.bind(endpoint);
}

LinkReceiver::~LinkReceiver() {
  try {
    if (!sender_.empty() && !has_ended_) refuse(sender_, "it was stopped, or failed");
  } catch (const std::exception& error) {
    spdlog::warn("{}", error.what());
  }
}

std::optional<Bundle> LinkReceiver::receive(const EdgeTypes& wanted, const std::stop_token& stop) {
  std::optional<Bundle> bundle;
  while (!bundle && !stop.stop_requested() && !has_left_) bundle = poll(wanted);
  // The last reply may be lost too, and then the sender comes back for it.
  while (has_ended_ && session_ != 0 && !stop.stop_requested() && !has_left_) poll(wanted);
  return bundle;
}

std::optional<Bundle> LinkReceiver::poll(const EdgeTypes& wanted) {
  const Frames frames = socket_.receive(kLinkPollInterval);
  if (frames.empty() || frames.front() != sender_) check_connection();
  if (frames.empty()) return std::nullopt;
  msg::LinkRequest request;
  if (!request.ParseFromString(frames.back())) request.Clear();
  if (frames.front() != sender_) {
    answer_stranger(frames.front(), request, wanted);
    return std::nullopt;
  }
  has_left_ = request.goodbye();
  if (has_left_) return std::nullopt;
  if (!request.has_tick() || request.tick().mark().sequence() != bundles_)
    throw std::runtime_error(fmt::format("tick {} arrived damaged on {}", bundles_, address_));
  return unpack(*request.mutable_tick());
}

/// Repeating the last reply is how to learn that its addressee has gone.
void LinkReceiver::check_connection() {
  if (sender_.empty() || acknowledge()) return;
  if (!cut_at_) {
    cut_at_ = Clock::now();
    if (!has_ended_)
      spdlog::warn("the link on {} broke; waiting {:g} s for the sender", address_,
                   resume_.count());
  }
  has_left_ = session_ == 0 || Clock::now() - *cut_at_ >= resume_;
}

void LinkReceiver::answer_stranger(const std::string& stranger, const msg::LinkRequest& request,
                                   const EdgeTypes& wanted) {
  if (sender_.empty() || session_ == 0 || request.hello().session() != session_) {
    // What an old connection of the sender still delivers comes again on its new one.
    if (!sender_.empty() && !request.has_hello()) return;
    const std::string refusal =
        sender_.empty() ? judge_greeting(request, wanted) : "it is taken by another connection";
    if (!refusal.empty()) {
      spdlog::warn("refused a sender: {}", refusal);
      refuse(stranger, refusal);
      return;
    }
  }
  spdlog::info("{}", sender_.empty() ? "a sender connected" : "the sender is back");
  sender_ = stranger;
  session_ = request.hello().session();
  cut_at_.reset();
  has_left_ = false;
  sent_estimate_.reset();
  acknowledge();
}

void LinkReceiver::refuse(const std::string& peer, const std::string& why) {
  msg::LinkReply reply;
  reply.set_refusal(why);
  socket_.send({peer, reply.SerializeAsString()});
}

Bundle LinkReceiver::unpack(msg::LinkRequest::Tick& tick) {
  const msg::TickMark& mark = tick.mark();
  Bundle bundle{mark.sequence(), mark.t_ns(), mark.end_of_stream()};
  for (auto& [edge, message] : *tick.mutable_messages()) {
    bundle.messages[edge] = std::make_shared<std::string>(std::move(message));
  }
  ++bundles_;
  has_ended_ = bundle.end_of_stream;
  acknowledge();
  return bundle;
}

bool LinkReceiver::acknowledge() {
  msg::LinkReply reply;
  reply.set_taken(bundles_ + 1);  // The greeting counts too.
  if (const Payload newest = mailbox_->newest(); newest != std::exchange(sent_estimate_, newest))
    reply.set_estimate(*newest);
  return socket_.send({sender_, reply.SerializeAsString()});
}

}  // namespace cairn
