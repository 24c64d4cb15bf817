#include <spdlog/spdlog.h>
#include "nodes/messages/geometry_messages.h"
#include "nodes/messages/late_boxes.h"
#include "nodes/node_types.h"
#include "nodes/transport/inbox_json.h"
#include "nodes/transport/socket.h"
#include "schemas/images.pb.h"

namespace cairn {
namespace {

struct InboxOptions {
  std::string endpoint;
  std::filesystem::path keys;
};

class InboxNode : public Node {
 public:
  static constexpr Input<msg::FrameInfo> kInfo{"info", "the calibration, to rectify boxes", true};
  static constexpr Input<msg::Detections> kOtherBoxes{"other_boxes", "passed on", true};
  static constexpr Input<msg::PoseHint> kOtherHint{"other_hint", "passed on", true};
  static constexpr Output<msg::Detections> kBoxes{"boxes",
                                                  "those that have come, with their times"};
  static constexpr Output<msg::PoseHint> kHint{"hint", "the latest that has come"};

  explicit InboxNode(const InboxOptions& options) {
    if (options.endpoint.empty()) return;
    const Endpoint endpoint = make_endpoint(options.endpoint, options.keys);
    socket_ = std::make_unique<Socket>(ZMQ_PULL);
    address_ = socket_->bind(endpoint);
    spdlog::info("taking boxes and hints on {}", address_);
  }

  void process(Tick& tick) override {
    constexpr int kMaxPerTick = 100;
    boxes_ = tick.read(kOtherBoxes);
    hint_ = tick.read(kOtherHint);
    for (int i = 0; socket_ && i < kMaxPerTick; ++i) {
      const Frames frames = socket_->receive({});
      if (frames.empty()) break;
      take(frames.back(), tick);
    }
    if (boxes_) tick.write(kBoxes, *boxes_);
    if (hint_ && !tick.connected(kHint.name))
      tick.warn("this pipeline takes no pose hints; one was ignored");
    if (hint_) tick.write(kHint, *hint_);
  }

 private:
  /// A client's mistake must not end a deployment.
  void take(const std::string& json, Tick& tick) {
    constexpr int kMaxWarnings = 5;
    try {
      InboxMessage message = parse_inbox_message(json);
      tick.count("messages", 1);
      if (message.hint) hint_ = std::move(message.hint);
      const auto info = message.boxes ? tick.read(kInfo) : std::nullopt;
      if (!info || !message.boxes) return;
      add_late_boxes(*message.boxes, from_message(info->calibration()),
                     boxes_ ? *boxes_ : boxes_.emplace());
    } catch (const InputError& error) {
      tick.count("bad_messages", 1);
      if (warnings_ == kMaxWarnings) return;
      ++warnings_;
      tick.warn(fmt::format("ignored a message on {}: {}", address_, error.what()));
    }
  }

  std::unique_ptr<Socket> socket_;
  std::string address_;
  std::optional<msg::Detections> boxes_;
  std::optional<msg::PoseHint> hint_;
  int warnings_ = 0;
};

}  // namespace

NodeType zmq_inbox_node_type() {
  using N = InboxNode;
  return with_options<N>(
      {.name = "zmq_inbox",
       .help = "Takes boxes and pose hints as JSON on a ZeroMQ PULL socket, and never waits.",
       .inputs = {N::kInfo.spec(), N::kOtherBoxes.spec(), N::kOtherHint.spec()},
       .outputs = {N::kBoxes.spec(), N::kHint.spec()}},
      ParameterTable<InboxOptions>()
          .add("endpoint", &InboxOptions::endpoint,
               "a port on loopback, tcp://HOST:PORT or ipc://PATH; empty opens none")
          .add("keys", &InboxOptions::keys,
               "server.key from `cairn keys`; needed beyond loopback"));
}

}  // namespace cairn
