#include "tools/maps/map_store.h"

#include <fmt/format.h>
#include "engine/errors.h"
#include "io/text/atomic_file.h"
#include "nodes/messages/map_file.h"
#include "nodes/messages/map_messages.h"
#include "nodes/messages/site_records.h"

namespace cairn {
namespace {

std::string copy_tag(const std::filesystem::path& path) {
  try {
    return format_map_id(load_map(path).history.id());
  } catch (const InputError&) {
    return "damaged";
  }
}

}  // namespace

LongTermMap load_map(const std::filesystem::path& path) {
  return from_message(read_map(path));
}

void save_map(const LongTermMap& map, const std::filesystem::path& path) {
  prepare_output(path);
  if (is_map_file(path)) {
    fmt::print("The map that this replaces is kept as {}\n",
               keep_copy(path, copy_tag(path)).string());
  } else if (is_regular_file(path) && file_size(path) > 0) {
    throw InputError(path.string() + " exists and is no map; name another --output");
  }
  write_map(path, to_message(map));
  fmt::print("Map {}: {} objects, in {}\n", format_map_id(load_map(path).history.id()),
             map.objects.size(), path.string());
}

void check_not_outdated(const LongTermMap& map, const std::filesystem::path& path) {
  if (!is_map_file(path)) return;
  const MapHistory replaced = load_map(path).history;
  if (map.history.find(replaced.id()) != nullptr ||
      latest_common_ancestors(map.history, replaced).empty())
    return;
  throw InputError(
      fmt::format("{0} has changed since the export, and that would be lost; import to another "
                  "--output, and join the two with `cairn map merge {0} IMPORTED`",
                  path.string()));
}

void save_text(const std::string& text, const std::filesystem::path& path) {
  if (path.empty()) {
    fmt::print("{}", text);
    return;
  }
  if (is_map_file(path))
    throw InputError(path.string() + " is a map itself; name another --output");
  prepare_output(path);
  write_file_atomically(path, text);
}

}  // namespace cairn
