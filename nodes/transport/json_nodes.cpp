#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <fstream>
#include <iostream>

#include "engine/runtime/may_idle.h"
#include "io/text/atomic_file.h"
#include "nodes/node_types.h"
#include "nodes/transport/bundle.h"
#include "nodes/transport/message_types.h"
#include "nodes/transport/socket.h"

namespace cairn {
namespace {

std::string json_line(const Bundle& bundle, const std::string& edge, const EdgeTypes& types) {
  return fmt::format(R"({{"edge":"{}","tick":{},"t_ns":{},"message":{}}})", edge, bundle.sequence,
                     bundle.t_ns, message_json(types.at(edge), *bundle.messages.at(edge)));
}

struct PrintOptions {
  std::filesystem::path path;
  bool enabled = true;
};

class PrintJsonNode : public BundleSink {
 public:
  explicit PrintJsonNode(PrintOptions options) : options_(std::move(options)) {
    if (options_.enabled && !options_.path.empty()) prepare_output(options_.path);
  }

 private:
  void take(const Bundle& bundle, Tick& /*tick*/) override {
    if (!options_.enabled) return;
    std::string lines;
    for (const auto& [edge, bytes] : bundle.messages)
      lines += json_line(bundle, edge, edges()) + '\n';
    const bool to_file = !options_.path.empty();
    if (to_file && !file_.is_open()) file_.open(options_.path);
    if ((to_file ? file_ : std::cout) << lines << std::flush) return;
    throw std::runtime_error("cannot write " + (to_file ? options_.path.string() : "to stdout"));
  }

  PrintOptions options_;
  std::ofstream file_;
};

struct PublishOptions {
  std::string endpoint;
  std::filesystem::path keys;
  int queue = 1000;
};

class PublishNode : public BundleSink, public MayIdle {
 public:
  explicit PublishNode(const PublishOptions& options) {
    if (options.endpoint.empty()) return;
    const Endpoint endpoint = make_endpoint(options.endpoint, options.keys);
    socket_ = std::make_unique<Socket>(ZMQ_PUB);
    socket_->set(ZMQ_SNDHWM, options.queue);
    spdlog::info("publishing on {}", socket_->bind(endpoint));
  }

  [[nodiscard]] bool is_idle() const override { return !socket_; }

 private:
  void take(const Bundle& bundle, Tick& /*tick*/) override {
    if (!socket_) return;
    for (const auto& [edge, bytes] : bundle.messages) {
      socket_->send({edge, json_line(bundle, edge, edges())});
    }
  }

  std::unique_ptr<Socket> socket_;
};

}  // namespace

NodeType print_json_node_type() {
  return with_options<PrintJsonNode>(
      {.name = "print_json", .help = "Prints any edges as JSON lines.", .any_inputs = true},
      ParameterTable<PrintOptions>()
          .add("path", &PrintOptions::path, "a file to write instead of stdout")
          .add("enabled", &PrintOptions::enabled, "whether to print at all"));
}

NodeType zmq_publish_node_type() {
  return with_options<PublishNode>(
      {.name = "zmq_publish",
       .help = "Publishes any edges as JSON on a ZeroMQ PUB socket, and never waits.",
       .any_inputs = true},
      ParameterTable<PublishOptions>()
          .add("endpoint", &PublishOptions::endpoint,
               "a port on loopback, tcp://HOST:PORT or ipc://PATH; empty turns the node off")
          .add("keys", &PublishOptions::keys,
               "server.key from `cairn keys`; needed beyond loopback")
          .add("queue", &PublishOptions::queue, "messages kept for a slow subscriber",
               {.min = 1, .max = 1e6}));
}

}  // namespace cairn
