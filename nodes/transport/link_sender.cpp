#include "nodes/transport/link_sender.h"

#include <spdlog/spdlog.h>
#include <random>

namespace cairn {

LinkSender::LinkSender(const LinkSenderOptions& options)
    : options_(options), endpoint_(make_endpoint(options.endpoint, options.keys)) {
  connect();
}

LinkSender::~LinkSender() {
  try {
    say_goodbye();
  } catch (const std::exception& error) {
    spdlog::warn("{}", error.what());
  }
}

void LinkSender::greet(const EdgeTypes& edges) {
  spdlog::info("connecting to {}", endpoint_.address);
  std::random_device entropy;
  msg::LinkRequest::Hello& hello = *hello_.mutable_hello();
  hello.set_version(kLinkVersion);
  hello.mutable_message_types()->insert(edges.begin(), edges.end());
  hello.set_session(std::uniform_int_distribution<std::uint64_t>(1)(entropy));
  unanswered_since_ = Clock::now();
  say_hello();
  wait_for(0);
}

void LinkSender::send(const Bundle& bundle) {
  msg::LinkRequest request;
  msg::LinkRequest::Tick& tick = *request.mutable_tick();
  tick.mutable_mark()->set_sequence(bundle.sequence);
  tick.mutable_mark()->set_t_ns(bundle.t_ns);
  tick.mutable_mark()->set_end_of_stream(bundle.end_of_stream);
  for (const auto& [edge, bytes] : bundle.messages) (*tick.mutable_messages())[edge] = *bytes;
  untaken_.push_back(request.SerializeAsString());
  // A socket that takes no more has lost its connection, which `wait_for` then mends.
  if (is_answered_) socket_->send({untaken_.back()});
  wait_for(bundle.end_of_stream ? 0 : options_.window - 1);
  if (bundle.end_of_stream) say_goodbye();
}

/// A new socket, so that nothing which was queued for an old connection goes out on this one.
void LinkSender::connect() {
  socket_ = std::make_unique<Socket>(ZMQ_DEALER);
  // The window bounds the queues. A full queue would hold up the heartbeats as well.
  socket_->set(ZMQ_SNDHWM, 0);
  socket_->set(ZMQ_RCVHWM, 0);
  socket_->set(ZMQ_LINGER, 0);
  socket_->expect_heartbeats(options_.timeout_s);
  socket_->connect(endpoint_);
  connected_at_ = Clock::now();
  ++connections_;
}

void LinkSender::say_hello() {
  hello_.mutable_hello()->set_resumes(taken_ > 0);
  socket_->send({hello_.SerializeAsString()});
}

void LinkSender::say_goodbye() {
  if (!std::exchange(is_answered_, false)) return;
  msg::LinkRequest request;
  request.set_goodbye(true);
  socket_->set(ZMQ_LINGER, static_cast<int>(kLinkPollInterval.count()));
  socket_->send({request.SerializeAsString()});
}

void LinkSender::wait_for(std::uint64_t backlog) {
  while (true) {
    // Asked first, so that replies from before the disconnection still count.
    const bool is_cut = socket_->disconnected();
    const bool has_room = taken_ > 0 && untaken_.size() <= backlog;
    const Frames frames =
        socket_->receive(has_room ? std::chrono::milliseconds() : kLinkPollInterval);
    if (!frames.empty()) {
      take_reply(frames.back());
      continue;
    }
    if (taken_ > 0 && untaken_.empty()) return;
    if (is_cut) connect_again();
    check_patience();
    if (has_room) return;
  }
}

void LinkSender::take_reply(const std::string& bytes) {
  msg::LinkReply reply;
  if (!reply.ParseFromString(bytes)) fail("is not Cairn");
  if (!reply.refusal().empty()) {
    is_answered_ = false;
    fail(taken_ > 0 ? fmt::format("was lost after {} ticks: {}", taken_ - 1, reply.refusal())
                    : "refused: " + reply.refusal());
  }
  const std::uint64_t before = std::max<std::uint64_t>(taken_, 1);
  if (reply.taken() < before || reply.taken() > before + untaken_.size()) fail("is not Cairn");
  untaken_.erase(untaken_.begin(),
                 untaken_.begin() + static_cast<std::ptrdiff_t>(reply.taken() - before));
  if (!reply.estimate().empty()) estimate_ = std::make_shared<std::string>(reply.estimate());
  if (!std::exchange(is_answered_, true) && taken_ > 0) {
    spdlog::info("the link to {} is back, from tick {} on", endpoint_.address, reply.taken() - 1);
    ++resumptions_;
    for (const std::string& request : untaken_) socket_->send({request});
  }
  taken_ = reply.taken();
}

void LinkSender::connect_again() {
  constexpr int kTriesWithKeys = 4;
  if (taken_ == 0 && connections_ >= kTriesWithKeys)
    fail("closed the connection; check that both ends have keys from the same `cairn keys`");
  if (std::exchange(is_answered_, false)) {
    spdlog::warn("the link to {} broke; trying for {:g} s to resume it", endpoint_.address,
                 options_.resume_s);
    unanswered_since_ = Clock::now();
  }
  if (Clock::now() - connected_at_ < kLinkPollInterval) return;
  connect();
  say_hello();
}

void LinkSender::check_patience() const {
  if (is_answered_) return;
  const double waited_s = std::chrono::duration<double>(Clock::now() - unanswered_since_).count();
  if (taken_ > 0 && waited_s > options_.resume_s) {
    fail(fmt::format(
        "was lost after {} ticks: it stopped, or the network failed for longer than resume_s",
        taken_ - 1));
  }
  if (taken_ == 0 && waited_s > options_.connect_timeout_s) {
    fail(fmt::format("did not answer in {} s; start it, or raise connect_timeout_s",
                     options_.connect_timeout_s));
  }
}

void LinkSender::fail(const std::string& problem) const {
  throw std::runtime_error(fmt::format("the receiver at {} {}", endpoint_.address, problem));
}

}  // namespace cairn
