#include "core/mapping/map_history.h"

#include <algorithm>
#include <set>

namespace cairn {
namespace {

void forget_oldest(std::vector<MapVersion>& versions) {
  if (versions.size() > MapHistory::kMaxVersions)
    versions.erase(versions.begin(), versions.end() - MapHistory::kMaxVersions);
}

/// The map, its first parent, that one's first parent, and so on.
std::vector<const MapVersion*> first_parents(const MapHistory& history) {
  std::vector<const MapVersion*> line;
  for (std::size_t i = history.versions.size(); i-- > 0;) {
    const MapVersion& version = history.versions[i];
    if (line.empty() || (!line.back()->parents.empty() && line.back()->parents[0] == version.id))
      line.push_back(&version);
  }
  return line;
}

}  // namespace

const MapVersion* MapHistory::find(MapId id) const {
  const auto found = std::ranges::find(versions, id, &MapVersion::id);
  return id == 0 || found == versions.end() ? nullptr : &*found;
}

bool MapHistory::is_whole() const {
  return std::ranges::all_of(versions, [&](const MapVersion& version) {
    return version.made_by != kMadeByEarlierRelease &&
           std::ranges::all_of(version.parents, [&](MapId id) { return find(id) != nullptr; });
  });
}

void MapHistory::add(MapVersion version) {
  if (id() != 0) version.parents = {id()};
  versions.push_back(std::move(version));
  forget_oldest(versions);
}

void MapHistory::add_parent(const MapHistory& other) {
  versions.back().parents.push_back(other.id());
  // What only `other` still remembers is older than the first version that both do.
  const auto is_known = [&](const MapVersion& version) { return find(version.id) != nullptr; };
  const auto first_known = std::ranges::find_if(other.versions, is_known);
  for (auto version = other.versions.begin(); version != other.versions.end(); ++version) {
    if (is_known(*version)) continue;
    const auto is_child = [&](const MapVersion& known) {
      return std::ranges::count(known.parents, version->id) > 0;
    };
    const bool is_older = first_known != other.versions.end() && version < first_known;
    const auto before = is_older ? std::ranges::find(versions, first_known->id, &MapVersion::id)
                                 : versions.end() - 1;
    versions.insert(std::find_if(versions.begin(), before, is_child), *version);
  }
  forget_oldest(versions);
}

std::optional<std::uint32_t> MapHistory::ids_shared_with(const MapHistory& ancestor) const {
  const std::vector<const MapVersion*> own = first_parents(*this);
  for (const MapVersion* version : first_parents(ancestor)) {
    if (std::ranges::count(own, version->id, &MapVersion::id) > 0) return version->next_id;
  }
  return std::nullopt;
}

std::vector<MapVersion> latest_common_ancestors(const MapHistory& a, const MapHistory& b) {
  std::vector<MapVersion> common;
  std::set<MapId> superseded;
  for (std::size_t i = a.versions.size(); i-- > 0;) {
    const MapVersion& version = a.versions[i];
    const bool is_superseded = superseded.contains(version.id);
    if (!is_superseded && b.find(version.id) == nullptr) continue;
    if (!is_superseded) common.push_back(version);
    superseded.insert(version.parents.begin(), version.parents.end());
  }
  return common;
}

}  // namespace cairn
