#include "engine/pipeline_file.h"

#include <algorithm>
#include <cctype>
#include <set>

#include "engine/data_directory.h"
#include "engine/toml_values.h"

namespace cairn {
namespace {

constexpr std::int64_t kMaxTicks = 100'000;

bool is_file(const std::filesystem::path& path) {
  std::error_code unreadable;
  return is_regular_file(path, unreadable);
}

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
    } else {
      entry.reject_key({"help", "type", "default", "optional"});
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
    } else {
      entry.reject_key({"from", "delay"});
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

void merge_section(const TomlEntry& section, Pipeline& pipeline) {
  if (section.key == "description") {
    pipeline.description = section.text();
  } else if (section.key == "ticks_in_flight") {
    pipeline.ticks_in_flight = section.integer(1, kMaxTicks);
  } else if (section.key == "live") {
    pipeline.live = section.boolean();
  } else if (section.key == "backlog_ticks") {
    pipeline.backlog_ticks = section.integer(1, kMaxTicks);
  } else if (section.key == "args") {
    for (const auto& arg : section.entries())
      merge_argument(arg, find_or_add(pipeline.arguments, arg));
  } else if (section.key == "nodes") {
    for (const auto& node : section.entries()) merge_node(node, find_or_add(pipeline.nodes, node));
  } else if (section.key != "include") {
    section.reject_key(
        {"description", "include", "ticks_in_flight", "live", "backlog_ticks", "args", "nodes"});
  }
}

/// Merges each file once, after the files that it includes.
class PipelineLoader {
 public:
  explicit PipelineLoader(Pipeline& pipeline) : pipeline_(pipeline) {}

  void merge(const std::filesystem::path& file, const Location& included_at) {
    const std::filesystem::path identity = canonical(file);
    if (merged_.contains(identity)) return;
    if (!begun_.insert(identity).second) {
      reject(included_at, "include loop: " + file.string() + " already includes this file");
    }
    const toml::table document = read_toml(file);
    if (const toml::node* includes = document.get("include")) {
      merge_includes(TomlEntry{"include", includes}.setting(), file.parent_path());
    }
    for (const auto& section : TomlEntry{"", &document}.entries())
      merge_section(section, pipeline_);
    merged_.insert(identity);
  }

 private:
  void merge_includes(const Setting& includes, const std::filesystem::path& folder) {
    for (const std::string& name : includes.items.value_or(std::vector{includes.text})) {
      const auto file =
          is_file(folder / name) ? folder / name : data_directory() / "pipelines" / name;
      if (!is_file(file)) {
        reject(includes.where, "'" + name + "' is neither beside this file nor predefined");
      }
      merge(file, includes.where);
    }
  }

  Pipeline& pipeline_;
  std::set<std::filesystem::path> begun_;
  std::set<std::filesystem::path> merged_;
};

std::filesystem::path find_pipeline(const std::string& name_or_file) {
  const std::vector<std::string> predefined = predefined_pipelines();
  if (std::ranges::count(predefined, name_or_file) > 0) {
    return data_directory() / "pipelines" / (name_or_file + ".toml");
  }
  if (is_file(name_or_file)) return name_or_file;
  if (name_or_file.find_first_of("./") != std::string::npos) {
    reject({name_or_file}, "no such pipeline file");
  }
  reject({}, unknown_name("predefined pipeline", name_or_file, predefined));
}

}  // namespace

std::vector<std::string> predefined_pipelines() {
  std::vector<std::string> names;
  std::error_code no_folder;
  for (const auto& entry :
       std::filesystem::directory_iterator(data_directory() / "pipelines", no_folder)) {
    if (entry.path().extension() == ".toml") names.push_back(entry.path().stem());
  }
  std::ranges::sort(names);
  return names;
}

Pipeline load_pipeline(const std::string& name_or_file) {
  Pipeline pipeline{.file = find_pipeline(name_or_file)};
  PipelineLoader(pipeline).merge(pipeline.file, {});
  return pipeline;
}

}  // namespace cairn
