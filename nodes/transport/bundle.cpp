#include "nodes/transport/bundle.h"

#include <fmt/format.h>

#include <algorithm>

namespace cairn {
namespace {

/// Names become topics and JSON strings as they are.
void check_edge_name(const std::string& name) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '-';
  };
  if (!name.empty() && std::ranges::all_of(name, is_plain)) return;
  throw InputError(fmt::format("{:?} is no valid edge name; use letters, digits and '_'", name));
}

EdgeTypes parse_outputs(const std::vector<std::string>& outputs) {
  EdgeTypes types;
  for (const std::string& output : outputs) {
    const std::size_t colon = output.find(':');
    const std::string name = output.substr(0, colon);
    check_edge_name(name);
    types[name] = colon == std::string::npos ? "" : output.substr(colon + 1);
  }
  return types;
}

}  // namespace

void BundleSink::connect(const Connections& edges) {
  for (const Connection& input : edges.inputs) {
    check_edge_name(input.port);
    if (input.message_type.empty()) {
      throw InputError(input.peer + " has no message type; declare it as NAME:MESSAGE_TYPE");
    }
    edges_[input.port] = input.message_type;
  }
}

void BundleSink::process(Tick& tick) {
  take(gather(tick, false), tick);
}

void BundleSink::finish(Tick& tick) {
  take(gather(tick, true), tick);
}

Bundle BundleSink::gather(const Tick& tick, bool end_of_stream) const {
  Bundle bundle{tick.sequence(), tick.t_ns(), end_of_stream};
  for (const auto& [name, type] : edges_) {
    if (Payload payload = tick.read_bytes(name)) bundle.messages[name] = std::move(payload);
  }
  return bundle;
}

BundleSource::BundleSource(const std::vector<std::string>& outputs)
    : declared_(parse_outputs(outputs)) {}

void BundleSource::connect(const Connections& edges) {
  for (const Connection& output : edges.outputs) {
    std::string& type = declared_.at(output.port);
    if (type.empty()) type = output.message_type;
    if (!output.message_type.empty() && output.message_type != type) {
      throw InputError(fmt::format("the output '{}' cannot be both {} and {}", output.port, type,
                                   output.message_type));
    }
    wanted_[output.port] = type;
  }
}

std::optional<std::int64_t> BundleSource::advance() {
  bundle_ = next();
  if (!bundle_ || bundle_->end_of_stream) return std::nullopt;
  return bundle_->t_ns;
}

void BundleSource::process(Tick& tick) {
  if (!bundle_) return;
  for (const auto& [name, payload] : bundle_->messages) {
    if (wanted_.contains(name)) tick.write_bytes(name, payload);
  }
}

void BundleSource::finish(Tick& tick) {
  if (bundle_ && bundle_->end_of_stream) process(tick);
  if (std::string line = warning(); !line.empty()) tick.warn(std::move(line));
}

void add_named_outputs(const Parameters& parameters, NodeType& type) {
  const auto& outputs = std::get<std::vector<std::string>>(parameters.at("outputs"));
  for (const auto& [name, message_type] : parse_outputs(outputs)) {
    type.outputs.push_back({name, "", message_type});
  }
}

std::string edge_mismatch(const EdgeTypes& wanted, const EdgeTypes& offered) {
  std::vector<std::string> names;
  for (const auto& [name, type] : offered) names.push_back(name);
  for (const auto& [name, type] : wanted) {
    const auto found = offered.find(name);
    if (found == offered.end()) {
      return fmt::format("there is no edge '{}' among [{}]", name, fmt::join(names, ", "));
    }
    if (!type.empty() && found->second != type) {
      return fmt::format("the edge '{}' is {}, but {} is needed", name, found->second, type);
    }
  }
  return "";
}

}  // namespace cairn
