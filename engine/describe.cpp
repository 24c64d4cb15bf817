#include "engine/describe.h"

#include <fmt/format.h>

namespace cairn {
namespace {

std::string edge_label(const Graph& graph, const Edge& edge) {
  const std::string& from = graph.nodes[edge.from.node].type.outputs[edge.from.port].name;
  const std::string& to = graph.nodes[edge.to.node].type.inputs[edge.to.port].name;
  const std::string ports = from == to ? from : from + " as " + to;
  return edge.delay == 0 ? ports : fmt::format("{}, delay {}", ports, edge.delay);
}

std::string port_reference(const std::string& heading, const std::vector<PortSpec>& ports) {
  std::string text = ports.empty() ? "" : "\n" + heading + ":\n";
  for (const PortSpec& port : ports) {
    text += fmt::format("  {} ({}{})\n      {}\n", port.name, port.message_type,
                        port.optional ? "; optional" : "", port.help);
  }
  return text;
}

std::string parameter_reference(const ParameterSpec& spec) {
  std::string facts = type_name(spec.fallback);
  if (!spec.rules.unit.empty()) facts += ", " + spec.rules.unit;
  if (const auto allowed = allowed_values(spec.rules); !allowed.empty()) facts += "; " + allowed;
  if (spec.rules.required) {
    facts += "; required";
  } else if (!is_blank(spec.fallback)) {
    facts += "; default " + to_text(spec.fallback);
  }
  return fmt::format("  {} ({})\n      {}\n", spec.name, facts, spec.help);
}

}  // namespace

std::string to_dot(const Graph& graph) {
  std::string dot = "digraph pipeline {\n  node [shape=box];\n";
  for (const GraphNode& node : graph.nodes) {
    dot += fmt::format("  \"{0}\" [label=\"{0}\\n{1}\"];\n", node.name, node.type.name);
  }
  for (const Edge& edge : graph.edges) {
    dot += fmt::format("  \"{}\" -> \"{}\" [label=\"{}\"{}];\n", graph.nodes[edge.from.node].name,
                       graph.nodes[edge.to.node].name, edge_label(graph, edge),
                       edge.delay > 0 ? ", style=dashed, constraint=false" : "");
  }
  return dot + "}\n";
}

std::string to_mermaid(const Graph& graph) {
  // Numbered ids, because a name such as "end" is a keyword in Mermaid.
  std::string chart = "flowchart TD\n";
  for (std::size_t i = 0; i < graph.nodes.size(); ++i) {
    chart += fmt::format("  n{}[\"{}<br>{}\"]\n", i, graph.nodes[i].name, graph.nodes[i].type.name);
  }
  for (const Edge& edge : graph.edges) {
    chart += fmt::format("  n{} {}|\"{}\"| n{}\n", edge.from.node, edge.delay > 0 ? "-.->" : "-->",
                         edge_label(graph, edge), edge.to.node);
  }
  return chart;
}

std::string kind_name(NodeKind kind) {
  if (kind == NodeKind::kSource) return "source";
  return kind == NodeKind::kStateless ? "stateless" : "stateful";
}

std::string node_reference(const NodeType& type) {
  std::string text = fmt::format("{} ({})\n{}\n", type.name, kind_name(type.kind), type.help);
  text += port_reference("Inputs", type.inputs) + port_reference("Outputs", type.outputs);
  if (!type.parameters.empty()) text += "\nParameters:\n";
  for (const ParameterSpec& spec : type.parameters) text += parameter_reference(spec);
  return text;
}

}  // namespace cairn
