#pragma once

#include <filesystem>

#include "schemas/long_term_map.pb.h"

namespace cairn {

/// Fewer objects can hardly confirm a place, so a robot that resumed such a map could never add to
/// it.
inline constexpr int kFewestObjectsToResume = 5;

/// Whether the file exists and starts like a map.
bool is_map_file(const std::filesystem::path& path);

/// Reads map.cairn, whose layout is in docs/reference/formats.md. Throws InputError for a file that
/// is no map, is truncated, damaged or inconsistent, or comes from a newer version.
/// A map that was stored without a history gets one, with an id that its bytes decide.
msg::LongTermMap read_map(const std::filesystem::path& path);
/// The same for a file's bytes. `path` is for errors.
msg::LongTermMap parse_map(std::string_view bytes, const std::filesystem::path& path);

/// Replaces `path` atomically. Refuses a map that `read_map` would, so a good file is never lost
/// to a bad one.
void write_map(const std::filesystem::path& path, const msg::LongTermMap& map);
/// The bytes of the file. A new version gets its id here.
std::string serialize_map(msg::LongTermMap map);

}  // namespace cairn
