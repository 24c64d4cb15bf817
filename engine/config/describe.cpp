#include "engine/config/describe.h"

#include <fmt/format.h>

namespace cairn {
namespace {

std::string edge_label(const Graph& graph, const Edge& edge) {
  const std::string& from = graph.nodes[edge.from.node].type.outputs[edge.from.port].name;
  const std::string& to = graph.nodes[edge.to.node].type.inputs[edge.to.port].name;
  const std::string ports = from == to ? from : from + " as " + to;
  return edge.delay == 0 ? ports : fmt::format("{}, delay {}", ports, edge.delay);
}

std::string port_facts(const PortSpec& port) {
  return (port.message_type.empty() ? "any type" : port.message_type) +
         (port.optional ? "; optional" : "");
}

std::string port_reference(const std::string& heading, const std::vector<PortSpec>& ports) {
  std::string text = ports.empty() ? "" : "\n" + heading + ":\n";
  for (const PortSpec& port : ports) {
    text += fmt::format("  {} ({})\n      {}\n", port.name, port_facts(port), port.help);
  }
  return text;
}

std::string parameter_facts(const ParameterSpec& spec) {
  if (spec.is_retired()) return "retired";
  if (spec.is_former_name()) return "renamed";
  std::string facts = type_name(spec.fallback);
  if (!spec.rules.unit.empty()) facts += ", " + spec.rules.unit;
  if (const auto allowed = allowed_values(spec.rules); !allowed.empty()) facts += "; " + allowed;
  if (spec.rules.required) {
    facts += "; required";
  } else if (!is_blank(spec.fallback)) {
    facts += "; default " + to_text(spec.fallback);
  }
  return facts;
}

std::string open_ports_note(const NodeType& type) {
  if (type.any_inputs) return "\nIt takes further inputs of any name and type.\n";
  return type.ports ? "\nIts parameters decide which further ports it has.\n" : "";
}

std::string markdown_text(const std::string& text) {
  std::string escaped;
  bool in_code = false;
  for (const char c : text) {
    if (c == '`') in_code = !in_code;
    if (c == '|' || (!in_code && (c == '<' || c == '*'))) escaped += '\\';
    escaped += c == '\n' ? ' ' : c;
  }
  return escaped;
}

std::string markdown_section(const NodeType& type) {
  std::string text =
      fmt::format("\n## {}\n\n{}\n\n| Name | Role | Type | Meaning |\n|---|---|---|---|\n",
                  type.name, markdown_text(type.help));
  const auto row = [&](const auto& item, const char* role, const std::string& facts) {
    text += fmt::format("| `{}` | {} | {} | {} |\n", item.name, role, markdown_text(facts),
                        markdown_text(item.help));
  };
  for (const PortSpec& port : type.inputs) row(port, "input", port_facts(port));
  for (const PortSpec& port : type.outputs) row(port, "output", port_facts(port));
  for (const ParameterSpec& spec : type.parameters) row(spec, "parameter", parameter_facts(spec));
  return text + open_ports_note(type);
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
  if (kind == NodeKind::kLiveSource) return "live source";
  return kind == NodeKind::kStateless ? "stateless" : "stateful";
}

std::string node_reference(const NodeType& type) {
  std::string text = fmt::format("{} ({})\n{}\n", type.name, kind_name(type.kind), type.help);
  text += port_reference("Inputs", type.inputs) + port_reference("Outputs", type.outputs);
  if (!type.parameters.empty()) text += "\nParameters:\n";
  for (const ParameterSpec& spec : type.parameters) {
    text += fmt::format("  {} ({})\n      {}\n", spec.name, parameter_facts(spec), spec.help);
  }
  return text + open_ports_note(type);
}

std::string markdown_reference(const std::vector<NodeType>& types) {
  std::string text =
      "# Node reference\n\nWritten by `cairn nodes --markdown`; `./dev docs` brings it up to "
      "date.\n\n"
      "| Type | Kind | Does |\n|---|---|---|\n";
  for (const NodeType& type : types) {
    text += fmt::format("| [`{0}`](#{0}) | {1} | {2} |\n", type.name, kind_name(type.kind),
                        markdown_text(type.help));
  }
  for (const NodeType& type : types) text += markdown_section(type);
  return text;
}

}  // namespace cairn
