#include "engine/config/compose.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/config/pipeline_file.h"

namespace cairn {
namespace {

constexpr std::size_t kMaxComposedNodes = 1000;

/// What the nodes of a sub-graph call its inputs: `inputs.NAME`.
constexpr std::string_view kOwnInputs = "inputs.";

/// Calls `visit` for everything that reads an output: the nodes' inputs, and a sub-graph's outputs.
template <class Visit>
void for_each_reader(Pipeline& pipeline, const Visit& visit, const NodeEntry* except = nullptr) {
  for (NodeEntry& node : pipeline.nodes) {
    if (&node == except) continue;
    for (auto& [port, input] : node.inputs) visit(input);
  }
  for (PortEntry& output : pipeline.outputs) visit(output.source);
}

void splice_inserted_nodes(Pipeline& pipeline) {
  for (NodeEntry& node : pipeline.nodes) {
    for (const auto& entry : node.inputs) {
      const InputEntry& tapped = entry.second;
      if (tapped.insert.empty() || tapped.from.empty()) continue;
      const auto divert = [&](InputEntry& reader) {
        if (reader.from != tapped.from) return;
        reader.from = node.name + "." + tapped.insert;
        reader.where = tapped.where;
      };
      for_each_reader(pipeline, divert, &node);
    }
  }
}

/// Applies the node's `INNER.KEY` settings to `inner`, and binds the others to its args.
std::shared_ptr<const Arguments> bind_settings(const NodeEntry& node, Pipeline& inner,
                                               const Arguments& outer) {
  BoundValues bound;
  for (const auto& [key, written] : node.parameters) {
    const std::optional<Setting> value = outer.substitute(written);
    if (const std::size_t dot = key.find('.'); dot != std::string::npos) {
      NodeEntry& part =
          inner.nodes[index_named(inner.nodes, key.substr(0, dot), "node", written.where)];
      if (value) part.set(key.substr(dot + 1), *value);
    } else if (!node.leftovers.contains(key) ||
               std::ranges::count(inner.arguments, key, &ArgumentEntry::name) > 0) {
      index_named(inner.arguments, key, node.type.text + " parameter", written.where);
      bound[key] = value;
    }
  }
  for (const ArgumentEntry& argument : inner.arguments) {
    const auto found = bound.find(argument.name);
    const bool may_be_given = found != bound.end() && (found->second || !outer.complete());
    if (argument.required() && !may_be_given) {
      reject(node.type.where, fmt::format("node '{}' needs a value for '{}': {}", node.name,
                                          argument.name, argument.help));
    }
  }
  return std::make_shared<const Arguments>(Arguments::bind(inner.arguments, bound));
}

void check_subgraph_inputs(const NodeEntry& node, const Pipeline& inner) {
  for (const auto& [port, input] : node.inputs) {
    if (node.leftovers.contains("inputs." + port)) continue;
    index_named(inner.inputs, port, node.type.text + " input", input.where);
  }
  for (const PortEntry& port : inner.inputs) {
    const auto found = node.inputs.find(port.name);
    if (port.optional || (found != node.inputs.end() && !found->second.from.empty())) continue;
    reject(node.type.where,
           fmt::format("input '{0}' of node '{1}' is not connected; add inputs.{0} = \"NODE.PORT\"",
                       port.name, node.name));
  }
}

/// Makes `reader` read what `source` reads. Their delays add up.
void read_through(InputEntry& reader, const InputEntry& source) {
  reader.from = source.from;
  reader.delay += source.delay;
}

/// Rewrites an edge inside the sub-graph of `node` in the names that hold outside it.
void move_outside(InputEntry& reader, const NodeEntry& node, const Pipeline& inner) {
  if (reader.from.empty()) return;
  if (!reader.from.starts_with(kOwnInputs)) {
    reader.from = node.name + "/" + reader.from;
    return;
  }
  const std::string port = reader.from.substr(kOwnInputs.size());
  index_named(inner.inputs, port, "sub-graph input", reader.where);
  const auto found = node.inputs.find(port);
  const InputEntry outside = found == node.inputs.end() ? InputEntry{} : found->second;
  read_through(reader, outside);
  if (!outside.from.empty()) reader.where = outside.where;
}

void read_from_inside(InputEntry& reader, const NodeEntry& node, const Pipeline& inner) {
  if (!reader.from.starts_with(node.name + ".")) return;
  const std::string port = reader.from.substr(node.name.size() + 1);
  if (reader.if_present && std::ranges::count(inner.outputs, port, &PortEntry::name) == 0) return;
  const std::string kind = node.type.text + " output";
  const InputEntry& source =
      inner.outputs[index_named(inner.outputs, port, kind, reader.where)].source;
  read_through(reader, source);
}

/// Expands sub-graphs from the innermost outwards.
class Composer {
 public:
  void flatten(Pipeline& pipeline, const Arguments& arguments) {
    splice_inserted_nodes(pipeline);
    auto& nodes = pipeline.nodes;
    for (auto found = std::ranges::find_if(nodes, &NodeEntry::is_subgraph); found != nodes.end();
         found = std::ranges::find_if(nodes, &NodeEntry::is_subgraph)) {
      const NodeEntry node = *found;
      const Pipeline inner = instantiate(node, arguments);
      nodes.insert(nodes.erase(found), inner.nodes.begin(), inner.nodes.end());
      for_each_reader(pipeline, [&](InputEntry& reader) { read_from_inside(reader, node, inner); });
      pipeline.plugins.insert(pipeline.plugins.end(), inner.plugins.begin(), inner.plugins.end());
    }
  }

 private:
  /// The flattened sub-graph of `node`, in the names that hold outside it.
  Pipeline instantiate(const NodeEntry& node, const Arguments& outer) {
    Pipeline inner = load_subgraph(node.type);
    enter(inner, node.type.where);
    check_subgraph_inputs(node, inner);
    const auto arguments = bind_settings(node, inner, outer);
    flatten(inner, *arguments);
    open_files_.pop_back();

    for_each_reader(inner, [&](InputEntry& reader) { move_outside(reader, node, inner); });
    for (NodeEntry& part : inner.nodes) {
      part.name = node.name + "/" + part.name;
      if (!part.arguments) part.arguments = arguments;
    }
    return inner;
  }

  void enter(const Pipeline& inner, const Location& used_at) {
    const std::filesystem::path file = canonical(inner.file);
    if (std::ranges::count(open_files_, file) > 0) {
      reject(used_at, "sub-graph loop: " + inner.file.string() + " contains itself");
    }
    open_files_.push_back(file);
    node_count_ += inner.nodes.size();
    if (open_files_.size() > kMaxNesting || node_count_ > kMaxComposedNodes) {
      reject(used_at, fmt::format("sub-graphs may nest {} deep and hold {} nodes in all",
                                  kMaxNesting, kMaxComposedNodes));
    }
  }

  std::vector<std::filesystem::path> open_files_;
  std::size_t node_count_ = 0;
};

}  // namespace

Pipeline compose(Pipeline pipeline, const Arguments& arguments) {
  if (!pipeline.inputs.empty()) {
    reject(pipeline.inputs.front().source.where,
           "a file with [inputs] is a sub-graph; name it as the type of a node in a pipeline");
  }
  Composer().flatten(pipeline, arguments);
  return pipeline;
}

}  // namespace cairn
