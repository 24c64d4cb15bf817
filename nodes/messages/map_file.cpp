#include "nodes/messages/map_file.h"

#include <fmt/format.h>
#include <libdeflate.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <optional>

#include <array>
#include "core/mapping/map_history.h"
#include "engine/errors.h"
#include "io/text/atomic_file.h"
#include "io/text/text_file.h"
#include "nodes/messages/geometry_messages.h"
#include "nodes/messages/map_faults.h"

namespace cairn {
namespace {

constexpr std::string_view kMapMagic = "CAIRNMAP";
constexpr std::uint32_t kMapVersion = 2;
constexpr std::size_t kMapVersionAt = 8;
constexpr std::size_t kMapLengthAt = 12;
constexpr std::size_t kMapChecksumAt = 16;
constexpr std::size_t kMapPayloadAt = 20;

void append_little_endian(std::string& bytes, std::uint32_t value) {
  for (int shift = 0; shift < 32; shift += 8) bytes.push_back(static_cast<char>(value >> shift));
}

std::uint32_t little_endian_at(std::string_view bytes, std::size_t offset) {
  std::uint32_t value = 0;
  for (std::size_t i = 4; i-- > 0;)
    value = value << 8 | static_cast<std::uint8_t>(bytes[offset + i]);
  return value;
}

/// The lowest that holds all of the map, so that programs written for format 1 read what they can.
std::uint32_t version_for(const msg::LongTermMap& map) {
  const auto is_edited = [](const msg::MapObject& object) {
    return !object.name().empty() || !object.given_label().empty() || object.has_pin();
  };
  return map.has_map_from_anchor() || map.has_georeference() || !map.removed().empty() ||
                 !map.regions().empty() || std::ranges::any_of(map.objects(), is_edited)
             ? kMapVersion
             : 1;
}

/// Release 0.1 stored even coordinates of UTM's size in single precision. What that lost stays
/// lost, but an anchor on the nearest whole kilometre keeps what is learnt from now on.
void anchor_far_objects(msg::LongTermMap& map) {
  constexpr double kFarM = 100'000;
  constexpr double kGridM = 1000;
  if (map.objects().empty() || map.has_map_from_anchor()) return;
  const auto& first = map.objects(0).estimate();
  if (std::hypot(first[0], first[1]) < kFarM) return;
  const std::array corner{kGridM * std::round(first[0] / kGridM),
                          kGridM * std::round(first[1] / kGridM)};
  *map.mutable_map_from_anchor() = to_message(upright_pose({corner[0], corner[1], 0}, 0));
  map.clear_retired();
  for (msg::MapObject& object : *map.mutable_objects()) {
    for (int axis = 0; axis < 2; ++axis) {
      object.set_estimate(axis, static_cast<float>(object.estimate(axis) - corner.at(axis)));
      object.set_mean(axis, static_cast<float>(object.mean(axis) - corner.at(axis)));
    }
  }
}

void migrate_map_without_history(msg::LongTermMap& map, std::string_view payload) {
  anchor_far_objects(map);
  msg::MapVersion& version = *map.add_history();
  version.set_id(digest_of(payload));
  version.set_made_by(kMadeByEarlierRelease);
  version.set_objects(map.objects_size());
  version.set_next_id(map.next_id());
}

}  // namespace

bool is_map_file(const std::filesystem::path& path) {
  std::error_code absent;
  if (!is_regular_file(path, absent)) return false;
  std::string start(kMapMagic.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == kMapMagic;
}

msg::LongTermMap read_map(const std::filesystem::path& path) {
  return parse_map(read_bytes(path), path);
}

msg::LongTermMap parse_map(std::string_view bytes, const std::filesystem::path& path) {
  const auto damaged = [&](std::string_view cause) {
    return InputError(
        fmt::format("{} is damaged: {}; restore it from a copy", path.string(), cause));
  };
  if (!bytes.starts_with(kMapMagic)) {
    throw InputError(path.string() + " is not a Cairn map; name the map.cairn of an earlier run");
  }
  if (bytes.size() < kMapPayloadAt) throw damaged("it ends inside its header");
  const std::uint32_t version = little_endian_at(bytes, kMapVersionAt);
  if (version > kMapVersion) {
    throw InputError(
        fmt::format("{} has format version {}, newer than this program's {}; update Cairn",
                    path.string(), version, kMapVersion));
  }
  if (version == 0) throw damaged("its version is 0");

  const std::string_view payload = bytes.substr(kMapPayloadAt);
  const std::uint32_t length = little_endian_at(bytes, kMapLengthAt);
  if (payload.size() != length) {
    throw damaged(fmt::format("it holds {} bytes of map instead of {}", payload.size(), length));
  }
  if (libdeflate_crc32(0, payload.data(), length) != little_endian_at(bytes, kMapChecksumAt)) {
    throw damaged("its checksum does not match");
  }
  msg::LongTermMap map;
  if (!map.ParseFromArray(payload.data(), static_cast<int>(length))) {
    throw damaged("its content cannot be parsed");
  }
  if (const std::optional<std::string> fault = find_map_fault(map)) throw damaged(*fault);
  if (map.history().empty()) migrate_map_without_history(map, payload);
  return map;
}

void write_map(const std::filesystem::path& path, const msg::LongTermMap& map) {
  if (const std::optional<std::string> fault = find_map_fault(map)) {
    throw std::runtime_error(fmt::format("{} was not written: {}", path.string(), *fault));
  }
  write_file_atomically(path, serialize_map(map));
}

std::string serialize_map(msg::LongTermMap map) {
  if (const int last = map.history_size() - 1; last >= 0 && map.history(last).id() == 0)
    map.mutable_history(last)->set_id(digest_of(map.SerializeAsString()));
  std::string payload = map.SerializeAsString();
  // A map that had no history, and has not changed, keeps its very bytes.
  if (map.history_size() == 1 && map.history(0).made_by() == kMadeByEarlierRelease) {
    msg::LongTermMap as_stored = map;
    as_stored.clear_history();
    if (std::string stored = as_stored.SerializeAsString();
        digest_of(stored) == map.history(0).id())
      payload = std::move(stored);
  }
  std::string bytes(kMapMagic);
  append_little_endian(bytes, version_for(map));
  append_little_endian(bytes, static_cast<std::uint32_t>(payload.size()));
  append_little_endian(bytes, libdeflate_crc32(0, payload.data(), payload.size()));
  return bytes + payload;
}

}  // namespace cairn
