#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "nodes/node_types.h"
#include "nodes/transport/link_receiver.h"
#include "nodes/transport/link_sender.h"
#include "schemas/estimate.pb.h"

namespace cairn {
namespace {

class SenderNode : public BundleSink {
 public:
  static constexpr Output<msg::Estimate> kEstimate{"estimate",
                                                   "what a zmq_reply at the other end sends back"};

  explicit SenderNode(const LinkSenderOptions& options) : link_(options) {}

 private:
  void take(const Bundle& bundle, Tick& tick) override {
    // Greeted late, so that a run refused for bad input does not use up the receiver.
    if (bundle.sequence == 0) link_.greet(edges());
    link_.send(bundle);
    if (Payload estimate = link_.take_estimate())
      tick.write_bytes(kEstimate.name, std::move(estimate));
    if (const int resumptions = link_.take_resumptions()) tick.count("resumptions", resumptions);
    if (!bundle.end_of_stream) return;
    tick.summarize(fmt::format("The receiver has all {} ticks.", bundle.sequence));
  }

  LinkSender link_;
};

struct ReceiverOptions : LinkOptions {
  std::vector<std::string> outputs;
  std::string on_loss = "finish";
};

class ReceiverNode : public BundleSource {
 public:
  explicit ReceiverNode(const ReceiverOptions& options)
      : BundleSource(options.outputs), fail_on_loss_(options.on_loss == "fail"), link_(options) {
    spdlog::info("listening on {}", link_.address());
  }

  void finish(Tick& tick) override {
    // Empty results must not replace those of an earlier run.
    if (link_.bundles() == 0) throw std::runtime_error("stopped before a sender's first tick");
    BundleSource::finish(tick);
  }

 private:
  std::optional<Bundle> next() override {
    std::optional<Bundle> bundle = link_.receive(wanted(), stop_token());
    if (link_.sender_lost() && (fail_on_loss_ || link_.bundles() == 0)) {
      throw std::runtime_error(warning());
    }
    return bundle;
  }

  [[nodiscard]] std::string warning() const override {
    if (!link_.sender_lost()) return "";
    return fmt::format("the sender on {} was lost after {} ticks: it died, or the network failed",
                       link_.address(), link_.bundles());
  }

  bool fail_on_loss_;
  LinkReceiver link_;
};

struct ReplyOptions {
  std::string endpoint;
};

class ReplyNode : public Node {
 public:
  static constexpr Input<msg::Estimate> kEstimate{"estimate", "the optimiser's", true};

  explicit ReplyNode(const ReplyOptions& options)
      : mailbox_(EstimateMailbox::of(options.endpoint)) {}

  void process(Tick& tick) override {
    auto estimate = tick.read(kEstimate);
    if (!estimate) return;
    // These grow with the map, and a pose needs neither.
    estimate->clear_objects();
    estimate->clear_tracks();
    mailbox_->post(std::make_shared<std::string>(estimate->SerializeAsString()));
  }

 private:
  std::shared_ptr<EstimateMailbox> mailbox_;
};

template <class Options>
ParameterTable<Options> link_parameters(const std::string& key_file) {
  return ParameterTable<Options>()
      .add("endpoint", &Options::endpoint, "a port on loopback, tcp://HOST:PORT or ipc://PATH",
           {.required = true})
      .add("keys", &Options::keys, key_file + " from `cairn keys`; needed beyond loopback")
      .add("timeout_s", &Options::timeout_s, "a link that is silent for this long is broken",
           {.min = 0.1, .max = 3600, .unit = "s"})
      .add("resume_s", &Options::resume_s, "how long a broken link may take to come back",
           {.min = 0, .max = 1e6, .unit = "s"});
}

}  // namespace

NodeType zmq_sender_node_type() {
  using Options = LinkSenderOptions;
  return with_options<SenderNode>(
      {.name = "zmq_sender",
       .help = "Sends any edges to a zmq_receiver in another process, and loses nothing.",
       .outputs = {SenderNode::kEstimate.spec()},
       .any_inputs = true},
      link_parameters<Options>("client.key")
          .add("connect_timeout_s", &Options::connect_timeout_s,
               "how long to wait for the receiver to start", {.min = 0, .max = 1e6, .unit = "s"})
          .add("window", &Options::window, "how far the receiver may fall behind",
               {.min = 1, .max = 1e5, .unit = "ticks"}));
}

NodeType zmq_reply_node_type() {
  return with_options<ReplyNode>(
      {.name = "zmq_reply",
       .help = "Sends the newest estimate back through this pipeline's zmq_receiver.",
       .inputs = {ReplyNode::kEstimate.spec()}},
      ParameterTable<ReplyOptions>().add("endpoint", &ReplyOptions::endpoint,
                                         "the same as the receiver's", {.required = true}));
}

NodeType zmq_receiver_node_type() {
  return with_options<ReceiverNode>(
      {.name = "zmq_receiver",
       .help = "Gives the edges that a zmq_sender sends.",
       .kind = NodeKind::kSource,
       .ports = add_named_outputs},
      link_parameters<ReceiverOptions>("server.key")
          .add("outputs", &ReceiverOptions::outputs, kOutputsHelp, {.required = true})
          .add("on_loss", &ReceiverOptions::on_loss,
               "whether losing the sender writes the results so far, or fails the run",
               {.choices = {"finish", "fail"}}));
}

}  // namespace cairn
