#include "engine/config/pipeline.h"

#include <fmt/format.h>
#include <algorithm>
#include <string_view>
#include <utility>

namespace cairn {

void NodeEntry::set(const std::string& key, const Setting& value) {
  constexpr std::string_view kInputs = "inputs.";
  if (key == "type") {
    set_type(value);
  } else if (key.starts_with(kInputs)) {
    const std::string port = key.substr(kInputs.size());
    InputEntry input = inputs[port];
    input.from = value.text;
    input.where = value.where;
    input.if_present = false;
    set_input(port, std::move(input));
  } else {
    set_parameter(key, value);
  }
}

void NodeEntry::set_type(Setting new_type) {
  if (!type.text.empty() && type.text != new_type.text) {
    for (const auto& [key, value] : parameters) leftovers.insert(key);
    for (const auto& [port, input] : inputs) leftovers.insert("inputs." + port);
  }
  type = std::move(new_type);
}

void NodeEntry::set_parameter(const std::string& key, Setting value) {
  leftovers.erase(key);
  for (const auto& earlier : parameters) value.rank = std::max(value.rank, earlier.second.rank + 1);
  parameters[key] = std::move(value);
}

void NodeEntry::set_input(const std::string& port, InputEntry input) {
  leftovers.erase("inputs." + port);
  inputs[port] = std::move(input);
}

void apply_override(Pipeline& pipeline, const std::string& assignment) {
  const Location where{"--set " + assignment};
  const std::size_t dot = assignment.find_first_of("./");  // Profiles write OUTER/INNER.
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos || dot > equals) reject(where, "expected NODE.KEY=VALUE");

  const std::string name = assignment.substr(0, dot);
  std::string key = assignment.substr(dot + 1, equals - dot - 1);
  std::ranges::replace(key, '/', '.');
  const Setting value{.text = assignment.substr(equals + 1), .where = where};
  const auto is_of_type = [&](const NodeEntry& node) { return node.type.text == name; };
  if (const auto node = std::ranges::find_if(pipeline.nodes, is_of_type);
      node != pipeline.nodes.end() &&
      std::ranges::count(pipeline.nodes, name, &NodeEntry::name) == 0) {
    reject(where, fmt::format("'{}' is a node's type, not its name; did you mean '{}.{}'?", name,
                              node->name, key));
  }
  pipeline.nodes[index_named(pipeline.nodes, name, "node", where)].set(key, value);
}

}  // namespace cairn
