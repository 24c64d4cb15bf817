#pragma once

#include <map>

#include "engine/node.h"

namespace cairn {

/// The protobuf type of each edge, by the name of its port. An empty type stands for any.
using EdgeTypes = std::map<std::string, std::string>;

/// What some edges carried at one tick. Those that gave "nothing" are absent.
struct Bundle {
  std::uint64_t sequence = 0;
  std::int64_t t_ns = 0;
  bool end_of_stream = false;
  std::map<std::string, Payload> messages{};
};

/// A node that takes any edges, as one bundle for each tick and one for the end of the stream.
class BundleSink : public Node {
 public:
  void connect(const Connections& edges) override;
  void process(Tick& tick) final;
  void finish(Tick& tick) final;

 protected:
  virtual void take(const Bundle& bundle, Tick& tick) = 0;

  [[nodiscard]] const EdgeTypes& edges() const { return edges_; }

 private:
  [[nodiscard]] Bundle gather(const Tick& tick, bool end_of_stream) const;

  EdgeTypes edges_;
};

/// A source that gives bundles back to the ports that its `outputs` parameter names.
class BundleSource : public Source {
 public:
  explicit BundleSource(const std::vector<std::string>& outputs);

  void connect(const Connections& edges) override;
  std::optional<std::int64_t> advance() final;
  void process(Tick& tick) final;
  void finish(Tick& tick) override;

 protected:
  /// Gives nothing if the stream breaks off before its end.
  virtual std::optional<Bundle> next() = 0;
  /// Why the stream broke off, or nothing.
  [[nodiscard]] virtual std::string warning() const = 0;

  /// The connected outputs.
  [[nodiscard]] const EdgeTypes& wanted() const { return wanted_; }

 private:
  EdgeTypes declared_;
  EdgeTypes wanted_;
  std::optional<Bundle> bundle_;
};

inline constexpr const char* kOutputsHelp = "the edges to give, each NAME or NAME:MESSAGE_TYPE";

/// The `NodeType::ports` of a BundleSource.
void add_named_outputs(const Parameters& parameters, NodeType& type);

/// Says how `offered` lacks a wanted edge or has another type for it; empty if it serves.
std::string edge_mismatch(const EdgeTypes& wanted, const EdgeTypes& offered);

}  // namespace cairn
