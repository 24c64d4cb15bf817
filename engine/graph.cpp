#include "engine/graph.h"

#include <fmt/format.h>

#include <algorithm>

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

/// Gives the node's copy of its type the ports that depend on the pipeline.
void complete_ports(TypedEntry& node, const Parameters& parameters) {
  NodeType& type = node.type;
  if (const auto add_ports = type.ports) add_ports(parameters, type);
  for (const auto& [port, input] : node.entry.inputs) {
    if (type.any_inputs && std::ranges::count(type.inputs, port, &PortSpec::name) == 0) {
      type.inputs.push_back({port, "", ""});
    }
    index_named(type.inputs, port, type.name + " input", input.where);
  }
}

bool compatible(const PortSpec& a, const PortSpec& b) {
  return a.message_type.empty() || b.message_type.empty() || a.message_type == b.message_type;
}

PortId resolve_output(const InputEntry& input, const PortSpec& receiver,
                      const std::vector<TypedEntry>& nodes) {
  const std::size_t producer = producer_of(input, nodes);
  const NodeType& type = nodes[producer].type;
  const std::string name = input.from.substr(input.from.find('.') + 1);
  const std::size_t port = index_named(type.outputs, name, type.name + " output", input.where);
  if (!compatible(type.outputs[port], receiver)) {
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
  std::vector<TypedEntry> nodes = order_nodes(pipeline, types);
  Graph graph;
  graph.ticks_in_flight = pipeline.ticks_in_flight;
  graph.live = pipeline.live;
  graph.backlog_ticks = pipeline.backlog_ticks;
  for (TypedEntry& node : nodes) {
    Parameters parameters = resolve_parameters(node, arguments);
    complete_ports(node, parameters);
    graph.nodes.push_back({node.name, node.type, std::move(parameters)});
  }
  for (std::size_t i = 0; i < nodes.size(); ++i) connect_inputs(nodes, i, graph.edges);
  return graph;
}

Connections connections_of(const Graph& graph, std::size_t node) {
  Connections connections;
  for (const Edge& edge : graph.edges) {
    const GraphNode& from = graph.nodes[edge.from.node];
    const GraphNode& to = graph.nodes[edge.to.node];
    const PortSpec& output = from.type.outputs[edge.from.port];
    const PortSpec& input = to.type.inputs[edge.to.port];
    const std::string& type = (output.message_type.empty() ? input : output).message_type;
    if (edge.to.node == node) {
      connections.inputs.push_back({input.name, from.name + "." + output.name, type});
    }
    if (edge.from.node == node) {
      connections.outputs.push_back({output.name, to.name + "." + input.name, type});
    }
  }
  return connections;
}

}  // namespace cairn
