#include "engine/config/node_order.h"

#include <fmt/format.h>

#include <algorithm>

namespace cairn {
namespace {

std::size_t find_source(const std::vector<TypedEntry>& nodes, const Location& file) {
  std::optional<std::size_t> source;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const NodeKind kind = nodes[i].type.kind;
    if (kind != NodeKind::kSource && kind != NodeKind::kLiveSource) continue;
    if (source) {
      reject(nodes[i].entry.type.where,
             fmt::format("'{}' and '{}' are both sources; only one can set the clock",
                         nodes[*source].name, nodes[i].name));
    }
    source = i;
  }
  if (!source) reject(file, "no node is a source; `cairn nodes` shows which types are");
  return *source;
}

/// A depth-first walk against the undelayed edges.
struct NodeSorter {
  const std::vector<TypedEntry>& nodes;
  std::vector<std::string> path{};
  std::vector<TypedEntry> sorted{};

  void visit(const TypedEntry& node, const Location& reached_by) {
    if (std::ranges::count(sorted, node.name, &TypedEntry::name) > 0) return;
    if (const auto start = std::ranges::find(path, node.name); start != path.end()) {
      reject(reached_by, fmt::format("the cycle {} <- {} has no delay; give one of its inputs as "
                                     "{{ from = \"NODE.PORT\", delay = 1 }}",
                                     fmt::join(start, path.end(), " <- "), node.name));
    }
    path.push_back(node.name);
    for (const auto& [port, input] : node.entry.inputs) {
      if (input.delay == 0) visit(nodes[producer_of(input, nodes)], input.where);
    }
    path.pop_back();
    sorted.push_back(node);
  }
};

}  // namespace

TypedEntry resolve_type(NodeEntry entry, const std::vector<NodeType>& types) {
  if (entry.type.text.empty()) {
    reject(entry.type.where, "node '" + entry.name + "' needs a type; `cairn nodes` lists them");
  }
  const NodeType& type = types[index_named(types, entry.type.text, "node type", entry.type.where)];
  std::erase_if(entry.parameters, [&](const auto& parameter) {
    return entry.leftovers.contains(parameter.first) &&
           std::ranges::count(type.parameters, parameter.first, &ParameterSpec::name) == 0;
  });
  std::erase_if(entry.inputs, [&](const auto& input) {
    const bool declared = type.any_inputs || type.ports ||
                          std::ranges::count(type.inputs, input.first, &PortSpec::name) > 0;
    return declared ? input.second.from.empty() : entry.leftovers.contains("inputs." + input.first);
  });
  return {entry.name, entry, type};
}

std::size_t producer_of(const InputEntry& input, const std::vector<TypedEntry>& nodes) {
  const std::size_t dot = input.from.find('.');
  if (dot == std::string::npos) reject(input.where, "expected NODE.PORT, not '" + input.from + "'");
  return index_named(nodes, input.from.substr(0, dot), "node", input.where);
}

std::vector<TypedEntry> order_nodes(const std::vector<TypedEntry>& nodes, const Location& file) {
  const TypedEntry& source = nodes[find_source(nodes, file)];
  for (const auto& [port, input] : source.entry.inputs) {
    reject(input.where, "'" + source.name + "' is a source, and takes no inputs");
  }
  NodeSorter sorter{nodes};
  sorter.visit(source, {});
  for (const TypedEntry& node : nodes) sorter.visit(node, {});
  return sorter.sorted;
}

}  // namespace cairn
