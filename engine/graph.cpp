#include "engine/graph.h"

#include <fmt/format.h>

#include "engine/node_order.h"

namespace cairn {
namespace {

void check_required(const TypedEntry& node, const ParameterSpec& spec, bool has_value,
                    const Arguments& arguments) {
  if (!spec.rules.required || has_value) return;
  const auto written = node.entry.parameters.find(spec.name);
  const bool is_written = written != node.entry.parameters.end();
  if (is_written && !arguments.complete()) return;  // A run may yet supply it.
  reject(is_written ? written->second.where : node.entry.type.where,
         fmt::format("node '{}' needs a value for '{}': {}", node.name, spec.name, spec.help));
}

Parameters resolve_parameters(const TypedEntry& node, const Arguments& arguments) {
  const std::vector<ParameterSpec>& specs = node.type.parameters;
  Parameters values;
  for (const auto& [key, written] : node.entry.parameters) {
    const auto& spec = specs[index_named(specs, key, node.type.name + " parameter", written.where)];
    if (const auto setting = arguments.substitute(written)) {
      values[key] = parse_setting(*setting, spec);
    }
  }
  for (const ParameterSpec& spec : specs) {
    const auto [value, is_default] = values.try_emplace(spec.name, spec.fallback);
    check_required(node, spec, !is_default && !is_blank(value->second), arguments);
  }
  return values;
}

PortId resolve_output(const InputEntry& input, const PortSpec& receiver,
                      const std::vector<TypedEntry>& nodes) {
  const std::size_t producer = producer_of(input, nodes);
  const NodeType& type = nodes[producer].type;
  const std::string name = input.from.substr(input.from.find('.') + 1);
  const std::size_t port = index_named(type.outputs, name, type.name + " output", input.where);
  if (type.outputs[port].message_type != receiver.message_type) {
    reject(input.where,
           fmt::format("input '{}' takes {}, but {} gives {}", receiver.name, receiver.message_type,
                       input.from, type.outputs[port].message_type));
  }
  return {producer, port};
}

void connect_inputs(const std::vector<TypedEntry>& nodes, std::size_t index,
                    std::vector<Edge>& edges) {
  const TypedEntry& node = nodes[index];
  for (std::size_t port = 0; port < node.type.inputs.size(); ++port) {
    const PortSpec& spec = node.type.inputs[port];
    if (const auto found = node.entry.inputs.find(spec.name); found != node.entry.inputs.end()) {
      const InputEntry& input = found->second;
      edges.push_back({resolve_output(input, spec, nodes), {index, port}, input.delay});
    } else if (!spec.optional) {
      reject(node.entry.type.where,
             fmt::format("input '{0}' of node '{1}' is not connected; add inputs.{0} = "
                         "\"NODE.PORT\" from an output of type {2}",
                         spec.name, node.name, spec.message_type));
    }
  }
}

}  // namespace

Graph build_graph(const Pipeline& pipeline, const std::vector<NodeType>& types,
                  const Arguments& arguments) {
  const std::vector<TypedEntry> nodes = order_nodes(pipeline, types);
  Graph graph;
  graph.ticks_in_flight = pipeline.ticks_in_flight;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    graph.nodes.push_back({nodes[i].name, nodes[i].type, resolve_parameters(nodes[i], arguments)});
    connect_inputs(nodes, i, graph.edges);
  }
  return graph;
}

}  // namespace cairn
