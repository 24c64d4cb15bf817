#include "engine/config/pipeline_sections.h"

#include <algorithm>
#include <cctype>

namespace cairn {
namespace {

constexpr std::int64_t kMaxTicks = 100'000;

/// The entry that an included file began under this name, or a new one.
template <class Entry>
Entry& find_or_add(std::vector<Entry>& entries, const TomlEntry& named) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '-';
  };
  if (named.key.empty() || named.key[0] == '-' || !std::ranges::all_of(named.key, is_plain)) {
    reject(named.where(), "'" + named.key + "' is no valid name; use letters, digits and '_'");
  }
  const auto found = std::ranges::find(entries, named.key, &Entry::name);
  return found != entries.end() ? *found : entries.emplace_back(Entry{.name = named.key});
}

void merge_argument(const TomlEntry& table, ArgumentEntry& argument) {
  argument.where = table.where();
  for (const TomlEntry& entry : table.entries()) {
    if (entry.key == "help") {
      argument.help = entry.text();
    } else if (entry.key == "type") {
      argument.type = entry.text();
    } else if (entry.key == "default") {
      argument.fallback = entry.setting();
    } else if (entry.key == "optional") {
      argument.optional = entry.boolean();
    } else if (entry.key == "yields") {
      argument.yields = entry.boolean();
    } else {
      entry.reject_key({"help", "type", "default", "optional", "yields"});
    }
  }
}

/// A flag that a release adds must not capture one that a user's file already had.
void drop_yielding_arguments(const TomlEntry& section, Pipeline& pipeline) {
  for (const TomlEntry& declared : section.entries()) {
    const toml::table* table = declared.value->as_table();
    if (table == nullptr || !(table->contains("help") || table->contains("type"))) continue;
    const auto yields = [&](const ArgumentEntry& old) {
      return old.yields && old.name == declared.key;
    };
    if (std::erase_if(pipeline.arguments, yields) == 0) continue;
    for (NodeEntry& node : pipeline.nodes) {
      std::erase_if(node.parameters, [&](const auto& parameter) {
        return parameter.second.text == "${" + declared.key + "}" &&
               parameter.second.where.origin != declared.where().origin;
      });
    }
  }
}

InputEntry read_input(const TomlEntry& port) {
  if (!port.value->is_table()) return {.from = port.text(), .where = port.where()};
  InputEntry input{.from = "", .where = port.where()};
  for (const TomlEntry& entry : port.entries()) {
    if (entry.key == "from") {
      input.from = entry.text();
    } else if (entry.key == "delay") {
      input.delay = entry.integer(0, kMaxTicks);
    } else if (entry.key == "insert") {
      input.insert = entry.text();
    } else if (entry.key == "if_present") {
      input.if_present = entry.boolean();
    } else {
      entry.reject_key({"from", "delay", "insert", "if_present"});
    }
  }
  if (input.from.empty())
    reject(input.where, "input '" + port.key + "' needs from = \"NODE.PORT\"");
  return input;
}

void merge_node(const TomlEntry& table, NodeEntry& node) {
  const std::vector<TomlEntry> entries = table.entries();
  if (node.type.text.empty()) node.type.where = table.where();
  if (const auto type = std::ranges::find(entries, "type", &TomlEntry::key);
      type != entries.end()) {
    node.set_type({.text = type->text(), .where = type->where()});
  }
  for (const TomlEntry& entry : entries) {
    if (entry.key == "inputs") {
      for (const TomlEntry& port : entry.entries()) node.set_input(port.key, read_input(port));
    } else if (entry.key != "type") {
      if (entry.value->is_table()) entry.reject_key({"inputs"});
      node.set_parameter(entry.key, entry.setting());
    }
  }
}

void merge_subgraph_input(const TomlEntry& table, PortEntry& port) {
  port.source.where = table.where();
  for (const TomlEntry& entry : table.entries()) {
    if (entry.key == "optional") {
      port.optional = entry.boolean();
    } else if (entry.key != "help") {
      entry.reject_key({"help", "optional"});
    }
  }
}

void merge_subgraph_output(const TomlEntry& entry, PortEntry& port) {
  port.source = {.from = entry.text(), .where = entry.where()};
}

template <class Entry>
void merge_each(const TomlEntry& section, std::vector<Entry>& entries,
                void (*merge)(const TomlEntry&, Entry&), Problems& problems) {
  for (const TomlEntry& entry : section.entries()) {
    problems.attempt([&] { merge(entry, find_or_add(entries, entry)); });
  }
}

void add_plugins(const TomlEntry& section, std::vector<Setting>& plugins) {
  for (Setting library : listed_names(section)) {
    library.text = std::filesystem::path(library.where.origin).parent_path() / library.text;
    plugins.push_back(std::move(library));
  }
}

void remove_nodes(const TomlEntry& section, std::vector<NodeEntry>& nodes) {
  for (const Setting& name : listed_names(section)) {
    nodes.erase(nodes.begin() + index_named(nodes, name.text, "node", name.where));
  }
}

}  // namespace

std::vector<Setting> listed_names(const TomlEntry& entry) {
  const Setting list = entry.setting();
  std::vector<Setting> names;
  for (const std::string& name : list.items.value_or(std::vector{list.text})) {
    names.push_back({.text = name, .where = list.where});
  }
  return names;
}

void merge_section(const TomlEntry& section, Pipeline& pipeline, Problems& problems) {
  if (section.key == "description") {
    pipeline.description = section.text();
  } else if (section.key == "ticks_in_flight") {
    pipeline.ticks_in_flight = section.integer(1, kMaxTicks);
  } else if (section.key == "live") {
    pipeline.live = section.boolean();
  } else if (section.key == "backlog_ticks") {
    pipeline.backlog_ticks = section.integer(1, kMaxTicks);
  } else if (section.key == "args") {
    drop_yielding_arguments(section, pipeline);
    merge_each(section, pipeline.arguments, merge_argument, problems);
  } else if (section.key == "nodes") {
    merge_each(section, pipeline.nodes, merge_node, problems);
  } else if (section.key == "inputs") {
    merge_each(section, pipeline.inputs, merge_subgraph_input, problems);
  } else if (section.key == "outputs") {
    merge_each(section, pipeline.outputs, merge_subgraph_output, problems);
  } else if (section.key == "plugins") {
    add_plugins(section, pipeline.plugins);
  } else if (section.key == "remove") {
    remove_nodes(section, pipeline.nodes);
  } else if (section.key != "include") {
    section.reject_key({"description", "include", "ticks_in_flight", "live", "backlog_ticks",
                        "args", "nodes", "inputs", "outputs", "plugins", "remove"});
  }
}

}  // namespace cairn
