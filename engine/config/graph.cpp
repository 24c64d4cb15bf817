#include "engine/config/graph.h"

#include <fmt/format.h>

#include <algorithm>

#include <set>
#include "engine/config/compose.h"
#include "engine/config/node_order.h"
#include "engine/config/plugin_loader.h"

namespace cairn {
namespace {

/// Every node takes it, unless its type has a parameter of that name.
const ParameterSpec kPrioritySpec{
    "priority", "", std::string(), {.choices = {"foreground", "background"}}};

void check_required(const TypedEntry& node, const ParameterSpec& spec, bool has_value,
                    const Arguments& arguments) {
  if (!spec.rules.required || has_value) return;
  const auto written = node.entry.parameters.find(spec.name);
  const bool is_written = written != node.entry.parameters.end();
  if (is_written && !arguments.complete()) return;  // A run may yet supply it.
  reject(is_written ? written->second.where : node.entry.type.where,
         fmt::format("node '{}' needs a value for '{}': {}", node.name, spec.name, spec.help));
}

/// False if one of them was rejected.
bool resolve_parameters(TypedEntry& node, const Arguments& arguments, Problems& problems) {
  const std::vector<ParameterSpec>& specs = node.type.parameters;
  bool valid = true;
  // In the order written, since a parameter may be set by its name and by its former name.
  std::vector<std::pair<std::string, Setting>> settings(node.entry.parameters.begin(),
                                                        node.entry.parameters.end());
  std::ranges::stable_sort(settings, {}, [](const auto& written) { return written.second.rank; });
  for (const auto& written : settings) {
    valid &= problems.attempt([&] {
      if (written.first == kPrioritySpec.name &&
          std::ranges::count(specs, written.first, &ParameterSpec::name) == 0) {
        if (const auto setting = arguments.substitute(written.second))
          node.priority = std::get<std::string>(parse_setting(*setting, kPrioritySpec));
        return;
      }
      const std::string kind = node.type.name + " parameter";
      const auto& spec = specs[index_named(specs, written.first, kind, written.second.where)];
      if (const auto setting = arguments.substitute(written.second)) {
        const std::string name =
            spec.is_former_name() ? spec.help.substr(ParameterSpec::kFormerName.size()) : spec.name;
        node.parameters[name] = parse_setting(*setting, spec);
      }
    });
  }
  for (const ParameterSpec& spec : specs) {
    const auto [value, is_default] = node.parameters.try_emplace(spec.name, spec.fallback);
    const bool has_value = !is_default && !is_blank(value->second);
    // A misspelt or malformed parameter is not also reported as missing.
    if (valid) problems.attempt([&] { check_required(node, spec, has_value, arguments); });
  }
  return valid;
}

std::vector<std::string> retired_parameters_set(const TypedEntry& node) {
  std::vector<std::string> warnings;
  for (const ParameterSpec& spec : node.type.parameters) {
    if (!spec.is_retired() || !node.entry.parameters.contains(spec.name)) continue;
    warnings.push_back(fmt::format("{}.{} is no longer used, and can be removed: {}", node.name,
                                   spec.name, spec.help.substr(ParameterSpec::kRetired.size())));
  }
  return warnings;
}

/// Gives the node's copy of its type the ports that depend on the pipeline.
void complete_ports(TypedEntry& node) {
  NodeType& type = node.type;
  if (const auto add_ports = type.ports) add_ports(node.parameters, type);
  for (const auto& [port, input] : node.entry.inputs) {
    if (type.any_inputs && std::ranges::count(type.inputs, port, &PortSpec::name) == 0) {
      type.inputs.push_back({port, "", ""});
    }
  }
}

TypedEntry resolve_node(const NodeEntry& entry, const std::vector<NodeType>& types,
                        const Arguments& arguments, Problems& problems) {
  TypedEntry node{.name = entry.name, .entry = entry, .type = {}, .ports_known = false};
  if (!problems.attempt([&] { node = resolve_type(entry, types); })) return node;
  const bool valid =
      resolve_parameters(node, entry.arguments ? *entry.arguments : arguments, problems);
  node.ports_known = (valid || !node.type.ports) && problems.attempt([&] { complete_ports(node); });
  return node;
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

void check_input(const TypedEntry& node, const std::string& port,
                 const std::vector<TypedEntry>& nodes) {
  const NodeType& type = node.type;
  const InputEntry& input = node.entry.inputs.at(port);
  const auto& spec = type.inputs[index_named(type.inputs, port, type.name + " input", input.where)];
  if (nodes[producer_of(input, nodes)].ports_known) resolve_output(input, spec, nodes);
  if (!input.insert.empty())
    index_named(type.outputs, input.insert, type.name + " output", input.where);
}

void check_connected(const TypedEntry& node, const PortSpec& spec) {
  if (spec.optional || node.entry.inputs.contains(spec.name)) return;
  reject(node.entry.type.where,
         fmt::format("input '{0}' of node '{1}' is not connected; add inputs.{0} = "
                     "\"NODE.PORT\" from an output of {2}",
                     spec.name, node.name,
                     spec.message_type.empty() ? "any type" : "type " + spec.message_type));
}

/// Says which node is meant by a table named for a type, or by another node's parameter.
void check_for_mixed_up_nodes(const NodeEntry& entry, const Pipeline& pipeline,
                              const std::vector<NodeType>& types) {
  const auto has = [&](const NodeEntry& node, const std::string& key) {
    const auto type = std::ranges::find(types, node.type.text, &NodeType::name);
    return type != types.end() &&
           std::ranges::count(type->parameters, key, &ParameterSpec::name) > 0;
  };
  const bool is_typed = std::ranges::count(types, entry.type.text, &NodeType::name) > 0;
  for (const NodeEntry& other : pipeline.nodes) {
    if (entry.type.text.empty() && other.type.text == entry.name) {
      reject(entry.type.where, fmt::format("node '{}' needs a type; or did you mean the node '{}'?",
                                           entry.name, other.name));
    }
    for (const auto& [key, setting] : entry.parameters) {
      if (!is_typed || has(entry, key) || entry.leftovers.contains(key) || !has(other, key) ||
          key == kPrioritySpec.name)
        continue;
      reject(setting.where, fmt::format("unknown {} parameter '{}'; did you mean '{}.{}'?",
                                        entry.type.text, key, other.name, key));
    }
  }
}

void drop_absent_edges(std::vector<TypedEntry>& nodes) {
  std::set<std::string> outputs;
  for (const TypedEntry& node : nodes) {
    for (const PortSpec& port : node.type.outputs) outputs.insert(node.name + "." + port.name);
  }
  for (TypedEntry& node : nodes) {
    std::erase_if(node.entry.inputs, [&](const auto& input) {
      return input.second.if_present && !outputs.contains(input.second.from);
    });
  }
}

/// The nodes in running order. Rejects the pipeline with all the mistakes that can be told apart.
std::vector<TypedEntry> checked_nodes(const Pipeline& pipeline, const std::vector<NodeType>& types,
                                      const Arguments& arguments) {
  Problems problems;
  std::vector<TypedEntry> nodes;
  nodes.reserve(pipeline.nodes.size());
  for (const NodeEntry& entry : pipeline.nodes) {
    const bool is_meant =
        problems.attempt([&] { check_for_mixed_up_nodes(entry, pipeline, types); });
    nodes.push_back(
        is_meant
            ? resolve_node(entry, types, arguments, problems)
            : TypedEntry{.name = entry.name, .entry = entry, .type = {}, .ports_known = false});
  }
  drop_absent_edges(nodes);
  for (const TypedEntry& node : nodes) {
    if (!node.ports_known) continue;
    for (const auto& input : node.entry.inputs) {
      problems.attempt([&] { check_input(node, input.first, nodes); });
    }
    for (const PortSpec& spec : node.type.inputs)
      problems.attempt([&] { check_connected(node, spec); });
  }
  if (std::ranges::all_of(nodes, &TypedEntry::ports_known)) {
    problems.attempt([&] { nodes = order_nodes(nodes, {pipeline.file}); });
  }
  problems.throw_if_any();
  return nodes;
}

void connect_inputs(const std::vector<TypedEntry>& nodes, std::size_t index,
                    std::vector<Edge>& edges) {
  const TypedEntry& node = nodes[index];
  for (std::size_t port = 0; port < node.type.inputs.size(); ++port) {
    const PortSpec& spec = node.type.inputs[port];
    if (const auto found = node.entry.inputs.find(spec.name); found != node.entry.inputs.end()) {
      const InputEntry& input = found->second;
      edges.push_back({resolve_output(input, spec, nodes), {index, port}, input.delay});
    }
  }
}

Priority priority_of(const TypedEntry& node) {
  if (node.priority.empty()) return Priority::kUndeclared;
  return node.priority == "background" ? Priority::kBackground : Priority::kForeground;
}

void check_priorities(const Graph& graph, const std::vector<TypedEntry>& nodes) {
  const auto where = [&](std::size_t node) {
    return nodes[node].entry.parameters.at(kPrioritySpec.name).where;
  };
  if (graph.nodes[kSourceIndex].priority == Priority::kBackground)
    reject(where(kSourceIndex),
           "the source sets the clock, so it cannot run in the background; take this line out");
  const std::vector<bool> background = background_nodes(graph);
  for (const Edge& edge : graph.edges) {
    if (edge.delay > 0 || !background[edge.from.node] ||
        graph.nodes[edge.to.node].priority != Priority::kForeground)
      continue;
    reject(where(edge.to.node),
           fmt::format("node '{}' would wait for '{}', which runs in the background; give that "
                       "input a delay, or "
                       "both nodes the same priority",
                       graph.nodes[edge.to.node].name, graph.nodes[edge.from.node].name));
  }
}

}  // namespace

Graph build_graph(const Pipeline& pipeline, const std::vector<NodeType>& types,
                  const Arguments& arguments) {
  const Pipeline flat = compose(pipeline, arguments);
  const std::vector<TypedEntry> nodes =
      checked_nodes(flat, with_plugin_types(types, flat.plugins), arguments);
  Graph graph;
  graph.ticks_in_flight = pipeline.ticks_in_flight;
  graph.live = pipeline.live || nodes.front().type.kind == NodeKind::kLiveSource;
  graph.backlog_ticks = pipeline.backlog_ticks;
  for (const TypedEntry& node : nodes)
    graph.nodes.push_back(
        {node.name, node.type, node.parameters, retired_parameters_set(node), priority_of(node)});
  for (std::size_t i = 0; i < nodes.size(); ++i) connect_inputs(nodes, i, graph.edges);
  check_priorities(graph, nodes);
  return graph;
}

std::vector<bool> background_nodes(const Graph& graph) {
  std::vector<bool> background(graph.nodes.size());
  for (std::size_t node = kSourceIndex + 1; graph.live && node < graph.nodes.size(); ++node) {
    const Priority declared = graph.nodes[node].priority;
    const auto puts_it_there = [&](const Edge& edge) {
      if (edge.delay == 0) return edge.to.node == node && background[edge.from.node];
      return declared == Priority::kUndeclared && edge.from.node == node && edge.to.node != node;
    };
    background[node] =
        declared == Priority::kBackground || std::ranges::any_of(graph.edges, puts_it_there);
  }
  return background;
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
