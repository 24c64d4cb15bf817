#include "nodes/messages/site_records.h"

#include <fmt/format.h>
#include <algorithm>
#include "engine/errors.h"
#include "io/text/text_file.h"
#include "nodes/messages/geometry_messages.h"

namespace cairn {
namespace {

Georeference read_georeference(const msg::Georeference& message) {
  Georeference read{{message.latitude_deg(), message.longitude_deg()},
                    from_message(message.east_north_up_from_anchor()),
                    message.scale()};
  if (message.has_altitude_m()) read.origin.altitude_m = message.altitude_m();
  return read;
}

void write_georeference(const Georeference& georeference, msg::Georeference& message) {
  message.set_latitude_deg(georeference.origin.latitude_deg);
  message.set_longitude_deg(georeference.origin.longitude_deg);
  if (georeference.origin.altitude_m) message.set_altitude_m(*georeference.origin.altitude_m);
  *message.mutable_east_north_up_from_anchor() = to_message(georeference.east_north_up_from_anchor);
  message.set_scale(georeference.scale);
}

}  // namespace

void read_site_records(const msg::LongTermMap& message, LongTermMap& map) {
  map.map_from_anchor = from_message(message.map_from_anchor());
  map.site = message.site();
  for (const msg::MapVersion& version : message.history()) {
    map.history.versions.push_back({version.id(),
                                    {version.parents().begin(), version.parents().end()},
                                    version.made_by(),
                                    version.objects(),
                                    version.next_id(),
                                    version.recorded_s(),
                                    version.is_transformed()});
  }
  for (const msg::Region& region : message.regions()) {
    for (int i = 0; i + 1 < region.corners_size(); i += 2)
      map.regions[region.name()].corners.emplace_back(region.corners(i), region.corners(i + 1));
  }
  if (message.has_georeference()) map.georeference = read_georeference(message.georeference());
}

void write_site_records(const LongTermMap& map, msg::LongTermMap& message) {
  if (map.map_from_anchor.matrix() != Eigen::Matrix4d::Identity())
    *message.mutable_map_from_anchor() = to_message(map.map_from_anchor);
  message.set_site(map.site);
  for (const MapVersion& version : map.history.versions) {
    msg::MapVersion& added = *message.add_history();
    added.set_id(version.id);
    added.mutable_parents()->Add(version.parents.begin(), version.parents.end());
    added.set_made_by(version.made_by);
    added.set_objects(version.objects);
    added.set_next_id(version.next_id);
    added.set_recorded_s(version.recorded_s);
    added.set_is_transformed(version.is_transformed);
  }
  for (const auto& [name, region] : map.regions) {
    msg::Region& added = *message.add_regions();
    added.set_name(name);
    for (const Eigen::Vector2d& corner : region.corners)
      added.mutable_corners()->Add(corner.begin(), corner.end());
  }
  if (map.georeference) write_georeference(*map.georeference, *message.mutable_georeference());
}

std::string format_map_id(MapId id) {
  return fmt::format("{:016x}", id);
}

std::string checked_name(std::string_view text, std::string_view what) {
  constexpr std::size_t kMaxBytes = 200;
  const auto is_control = [](unsigned char c) { return c < ' ' || c == 0x7f; };
  if (text.size() > kMaxBytes || utf8_prefix_length(text) < text.size() ||
      std::ranges::any_of(text, is_control)) {
    throw InputError(fmt::format("{} {} should be one line of UTF-8, of at most {} bytes", what,
                                 excerpt(text), kMaxBytes));
  }
  return std::string(trimmed(text));
}

}  // namespace cairn
