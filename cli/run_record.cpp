#include "cli/run_record.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <set>

#include <sstream>
#include "io/text/atomic_file.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t kMaxFingerprintedBytes = 64 << 20;

std::string digest(std::string_view bytes) {
  return fmt::format("{:016x}", digest_of(bytes));
}

std::string file_fingerprint(const fs::path& file) {
  const std::uintmax_t size = file_size(file);
  return size > kMaxFingerprintedBytes ? fmt::format("{} bytes", size) : digest(read_bytes(file));
}

/// JSON holds only UTF-8, and a path may be any bytes.
std::string storable(const std::string& text) {
  return utf8_prefix_length(text) == text.size() ? text : digest(text);
}

std::string recorded_text(const Setting& setting) {
  return storable(setting.items ? fmt::format("{}", fmt::join(*setting.items, ",")) : setting.text);
}

void record_node(const NodeEntry& node, RunRecord& record) {
  record[node.name + ".type"] = node.type.text;
  for (const auto& [key, value] : node.parameters) {
    record[node.name + "." + key] = recorded_text(value);
  }
  for (const auto& [port, input] : node.inputs) {
    record[node.name + ".inputs." + port] = fmt::format("{}, delay {}", input.from, input.delay);
  }
}

}  // namespace

std::string fingerprint(const fs::path& path) {
  std::error_code unreadable;
  if (is_regular_file(path, unreadable)) return file_fingerprint(path);
  std::set<std::string> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(path, unreadable)) {
    const std::string name = entry.path().filename();
    if (name.starts_with('.') || !entry.is_regular_file(unreadable)) continue;
    files.insert(name + "/" + file_fingerprint(entry.path()));
  }
  return digest(fmt::format("{}", fmt::join(files, "/")));
}

RunRecord record_of(const RunRequest& request) {
  const Pipeline pipeline = load_with_overrides(request.pipeline, request.overrides);
  const Arguments arguments(pipeline.arguments, request.arguments);
  RunRecord record{{"Cairn's version", CAIRN_VERSION}};
  for (const NodeEntry& node : pipeline.nodes) record_node(node, record);
  for (const ArgumentEntry& argument : pipeline.arguments) {
    const std::optional<Setting> value = arguments.find(argument.name);
    // Watching a run does not change its results.
    if (!value || argument.name == "view" || argument.name == "view_port" ||
        argument.name == "floor_plan")
      continue;
    const std::string flag = flag_name(argument.name);
    std::error_code unreadable;
    const fs::path path = fs::canonical(value->text, unreadable);
    const bool is_input = argument.name == "input" && !unreadable;
    record[flag] = is_input ? storable(path) : recorded_text(*value);
    if (is_input || is_regular_file(path, unreadable)) {
      record["the content of " + flag] = fingerprint(path);
    } else if (value->text.find(',') != std::string::npos) {
      std::istringstream items(value->text);
      for (std::string item; std::getline(items, item, ',');) {
        if (fs::is_regular_file(item, unreadable))
          record["the content of " + flag] += fingerprint(item);
      }
    }
  }
  return record;
}

std::string first_difference(RunRecord then, RunRecord now) {
  for (const auto& [key, value] : now) then.try_emplace(key, "not set");
  for (const auto& [key, value] : then) {
    const std::string& present = now.try_emplace(key, "not set").first->second;
    if (present != value) return fmt::format("{} was '{}' and is now '{}'", key, value, present);
  }
  return {};
}

RunRecord read_record(const fs::path& file) {
  try {
    return nlohmann::json::parse(read_text(file)).get<RunRecord>();
  } catch (const nlohmann::json::exception&) {
    reject({file}, "this record is damaged; remove its folder to run that deployment again");
  }
}

void write_record(const fs::path& file, const RunRecord& record) {
  write_file_atomically(file, nlohmann::json(record).dump(2) + '\n');
}

}  // namespace cairn
