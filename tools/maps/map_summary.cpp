#include "tools/maps/map_summary.h"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include <utility>
#include "io/text/objects_file.h"
#include "nodes/messages/map_messages.h"
#include "nodes/messages/site_records.h"

namespace cairn {
namespace {

/// A label comes from a file, and must not steer the terminal.
std::string printable_label(std::string label) {
  std::ranges::replace_if(
      label, [](unsigned char c) { return c < ' ' || c == 0x7f; }, '?');
  return label;
}

std::string change_line(std::string_view change, const ObjectRow& row,
                        std::string_view detail = "") {
  return fmt::format("{:<8}{:>6}  {:<12} at {:.2f} {:.2f} {:.2f}{}\n", change, row.id,
                     printable_label(row.label), row.centre.x(), row.centre.y(), row.centre.z(),
                     detail);
}

std::string describe_identity(const LongTermMap& map) {
  std::string text =
      fmt::format("site: {}\nid: {}\n", map.site.empty() ? "(unnamed)" : printable_label(map.site),
                  format_map_id(map.history.id()));
  if (const Pose& anchor = map.map_from_anchor; !anchor.isApprox(Pose::Identity()))
    text += fmt::format("usual start: {:.3f} {:.6f}\n", fmt::join(anchor.translation(), " "),
                        yaw_of(anchor));
  if (map.georeference) {
    const GeoPoint start = map.georeference->on_earth(Eigen::Vector3d::Zero());
    text += fmt::format("usual start on the earth: geo {:.9f} {:.9f}{} {:.3f}\n",
                        start.latitude_deg, start.longitude_deg,
                        start.altitude_m ? fmt::format(" {:.3f}", *start.altitude_m) : "",
                        map.georeference->heading_deg_of(Eigen::Vector3d::Zero(), 0));
  }
  return text;
}

std::string describe_edits(const msg::LongTermMap& message, const LongTermMap& map) {
  std::string text;
  for (const msg::MapObject& object : message.removed()) {
    text += fmt::format("  object {}, a {} at {:.2f}\n", object.id(),
                        printable_label(shown_label(object)),
                        fmt::join(ellipsoid_in_map(object, map.map_from_anchor).centre(), " "));
  }
  for (const auto& [name, region] : map.regions) {
    std::vector<std::string> corners;
    for (const Eigen::Vector2d& corner : region.corners) {
      const Eigen::Vector3d place =
          map.map_from_anchor * Eigen::Vector3d(corner.x(), corner.y(), 0);
      corners.push_back(fmt::format("{:.2f} {:.2f}", place.x(), place.y()));
    }
    text += fmt::format("  the region {}: {}\n", printable_label(name), fmt::join(corners, ", "));
  }
  return text.empty() ? "" : "\nnot to be mapped:\n" + text;
}

std::string describe_history(const MapHistory& history) {
  constexpr std::int64_t kYear2000S = 946'684'800;  // Earlier times count from some start.
  constexpr std::int64_t kYear2200S = 7'258'118'400;
  std::string text = "\nhistory, the latest first:\n";
  for (std::size_t i = history.versions.size(); i-- > 0;) {
    const MapVersion& version = history.versions[i];
    text += fmt::format("  {}  {} objects, by {}", format_map_id(version.id), version.objects,
                        printable_label(version.made_by));
    if (version.recorded_s > kYear2000S && version.recorded_s < kYear2200S)
      text += fmt::format(" of {:%Y-%m-%d %H:%M} UTC",
                          fmt::gmtime(static_cast<std::time_t>(version.recorded_s)));
    for (const char* word = ", from "; const MapId parent : version.parents)
      text += std::exchange(word, " and ") + format_map_id(parent);
    text += '\n';
  }
  return text;
}

std::string describe_objects(const msg::LongTermMap& map) {
  const int width = map.has_map_from_anchor() ? 13 : 9;
  std::string text = fmt::format(
      "\n{:>6}  {:<12}{:>{}}{:>{}}{:>8}{:>7}{:>6}{:>6}{:>6}{:>7}{:>6}{:>6}{:>7}\n", "id", "class",
      "x", width, "y", width, "z", "yaw", "dx", "dy", "dz", "sigma", "seen", "last", "boxes");
  for (int i = 0; const ObjectRow& row : object_rows(map)) {
    text += fmt::format(
        "{:>6}  {:<12}{:{}.2f}{:{}.2f}{:8.2f}{:7.2f}{:6.2f}{:6.2f}{:6.2f}{:7.2f}{:6}{:6}{:7}{}{}\n",
        row.id, printable_label(row.label), row.centre.x(), width, row.centre.y(), width,
        row.centre.z(), row.yaw, row.extents_m.x(), row.extents_m.y(), row.extents_m.z(),
        row.centre_sigma_m.norm(), row.deployments_seen, row.last_deployment, row.observations,
        map.objects(i++).has_pin() ? "  (pinned)" : "",
        row.name.empty() ? "" : "  " + printable_label(row.name));
  }
  return text;
}

}  // namespace

std::string describe_map(const msg::LongTermMap& message) {
  LongTermMap map;
  read_site_records(message, map);
  std::string text =
      fmt::format("deployments: {}\nobjects: {}\n", message.deployments(), message.objects_size());
  std::map<std::string, int> per_class;
  for (const msg::MapObject& object : message.objects())
    ++per_class[printable_label(shown_label(object))];
  for (const auto& [label, count] : per_class) text += fmt::format("  {}: {}\n", label, count);
  return text + describe_identity(map) + describe_history(map.history) +
         describe_edits(message, map) +
         (message.objects().empty() ? "" : describe_objects(message));
}

std::string describe_changes(const msg::LongTermMap& before, const msg::LongTermMap& after,
                             double tolerance_m) {
  // Only in an unrelated map does an id with another class stand for another object.
  const bool is_heir = !before.history().empty() &&
                       std::ranges::count(after.history(), before.history().rbegin()->id(),
                                          &msg::MapVersion::id) > 0;
  std::map<std::uint32_t, ObjectRow> unmatched;
  for (const ObjectRow& row : object_rows(before)) unmatched.emplace(row.id, row);

  std::string text;
  int added = 0;
  int changed = 0;
  int seen_again = 0;
  for (const ObjectRow& row : object_rows(after)) {
    const auto entry = unmatched.find(row.id);
    if (entry == unmatched.end() || (entry->second.label != row.label && !is_heir)) {
      text += change_line("added", row);
      ++added;
      continue;
    }
    const ObjectRow& old = entry->second;
    const double moved_m = (row.centre - old.centre).norm();
    const double resized_m = (row.extents_m - old.extents_m).cwiseAbs().maxCoeff();
    if (std::max(moved_m, resized_m) > tolerance_m) {
      text += change_line("changed", row,
                          fmt::format(", moved {:.2f} m, resized {:.2f} m", moved_m, resized_m));
      ++changed;
    }
    if (row.label != old.label)
      text += change_line("class", row, ", was " + printable_label(old.label));
    if (row.name != old.name)
      text += change_line("name", row, ", now '" + printable_label(row.name) + "'");
    if (row.last_deployment > old.last_deployment) ++seen_again;
    unmatched.erase(entry);
  }
  for (const auto& [id, row] : unmatched) text += change_line("removed", row);
  return text + fmt::format(
                    "{} added, {} removed, {} kept ({} seen again, {} changed by more than {} m)\n",
                    added, unmatched.size(), after.objects_size() - added, seen_again, changed,
                    tolerance_m);
}

}  // namespace cairn
