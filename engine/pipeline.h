#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "engine/setting.h"

namespace cairn {

/// An entry of `[args]`.
struct ArgumentEntry {
  std::string name;
  std::string help{};
  std::string type = "string";
  std::optional<Setting> fallback{};
  bool optional = false;
  Location where{};

  [[nodiscard]] bool required() const { return !optional && !fallback && type != "bool"; }
};

struct InputEntry {
  std::string from;  ///< "node.port"; empty disconnects an included input.
  std::size_t delay = 0;
  Location where{};
};

/// An entry of `[nodes]`.
struct NodeEntry {
  std::string name;
  Setting type{};
  std::map<std::string, Setting> parameters{};
  std::map<std::string, InputEntry> inputs{};
  /// Parameters and inputs written for an earlier type, which the present one need not have.
  std::set<std::string> leftovers{};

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
};

/// Applies "NODE.KEY=VALUE", where KEY is a parameter, `type` or `inputs.PORT`.
void apply_override(Pipeline& pipeline, const std::string& assignment);

}  // namespace cairn
