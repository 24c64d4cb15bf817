#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "engine/config/setting.h"

namespace cairn {

class Arguments;

/// An entry of `[args]`.
struct ArgumentEntry {
  std::string name;
  std::string help{};
  std::string type = "string";
  std::optional<Setting> fallback{};
  bool optional = false;
  Location where{};
  bool yields = false;  ///< To an arg that an including file declares under the same name.

  [[nodiscard]] bool required() const { return !optional && !fallback && type != "bool"; }
};

struct InputEntry {
  std::string from;  ///< "node.port"; empty disconnects an included input.
  std::size_t delay = 0;
  Location where{};
  std::string
      insert{};  ///< An output of this node, which all other readers of `from` read instead.
  bool if_present = false;  ///< The input stays unconnected if there is no such node or output.
};

/// An entry of a sub-graph's `[inputs]` or `[outputs]`.
struct PortEntry {
  std::string name;
  InputEntry source{};  ///< What an output gives. For an input, only its place in the file.
  bool optional = false;
};

/// An entry of `[nodes]`.
struct NodeEntry {
  std::string name;
  Setting type{};
  std::map<std::string, Setting> parameters{};
  std::map<std::string, InputEntry> inputs{};
  /// Parameters and inputs written for an earlier type, which the present one need not have.
  std::set<std::string> leftovers{};
  /// The args of the sub-graph that the node came from; null for the pipeline's own.
  std::shared_ptr<const Arguments> arguments{};

  [[nodiscard]] bool is_subgraph() const { return type.text.ends_with(".toml"); }

  /// `key` is a parameter, `type` or `inputs.PORT`.
  void set(const std::string& key, const Setting& value);
  void set_type(Setting new_type);
  void set_parameter(const std::string& key, Setting value);
  void set_input(const std::string& port, InputEntry input);
};

/// A pipeline as its files say it, includes merged, and not yet checked against the node types.
struct Pipeline {
  std::filesystem::path file;
  std::string description{};
  std::size_t ticks_in_flight = 24;
  bool live = false;
  std::size_t backlog_ticks = 1000;
  std::vector<ArgumentEntry> arguments{};
  std::vector<NodeEntry> nodes{};
  std::vector<Setting> plugins{};  ///< Paths of shared libraries.
  std::vector<PortEntry> inputs{};
  std::vector<PortEntry> outputs{};
};

/// Applies "NODE.KEY=VALUE", where KEY is a parameter, `type` or `inputs.PORT`.
void apply_override(Pipeline& pipeline, const std::string& assignment);

}  // namespace cairn
