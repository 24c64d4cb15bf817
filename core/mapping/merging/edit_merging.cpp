#include "core/mapping/merging/edit_merging.h"

#include <set>
#include "core/mapping/editing/exclusion.h"

namespace cairn {
namespace {

std::optional<Region> region_of(const LongTermMap& map, const std::string& name) {
  const auto found = map.regions.find(name);
  return found == map.regions.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

template <class Value>
Value EditMerger::pick(const Value& first, const Value& second, const Value& parent,
                       const std::string& what) {
  if (first == second || second == parent) return first;
  if (first == parent) return second;
  notes_.push_back(what + " was changed in both; the first map's is kept");
  return first;
}

ObjectEdits EditMerger::of_object(ObjectId id, const ObjectEdits& first, const ObjectEdits& second,
                                  const ObjectEdits& parent) {
  const std::string of_it = " of object " + std::to_string(id);
  return {pick(first.name, second.name, parent.name, "the name" + of_it),
          pick(first.label, second.label, parent.label, "the class" + of_it),
          pick(first.pin, second.pin, parent.pin, "the pin" + of_it)};
}

void EditMerger::of_dropped(ObjectId id, const ObjectEdits& kept, const ObjectEdits& parent) {
  if (kept == parent) return;
  notes_.push_back("object " + std::to_string(id) +
                   " was edited in one map and removed from the other; it stays removed");
}

void EditMerger::of_map(const LongTermMap& first, const LongTermMap& second,
                        const LongTermMap& parent, LongTermMap& merged) {
  const auto is_moved = [&](const LongTermMap& map, const LongTermMap& from) {
    return !map.map_from_anchor.isApprox(from.map_from_anchor, 1e-12);
  };
  if (is_moved(second, parent) && is_moved(second, first)) {
    if (is_moved(first, parent)) {
      notes_.emplace_back("the frame was changed in both; the first map's is kept");
    } else {
      notes_.emplace_back("the second map was transformed, so the result has its frame");
      merged.map_from_anchor = second.map_from_anchor;
    }
  }
  merged.site = pick(first.site, second.site, parent.site, "the site's name");
  merged.georeference =
      pick(first.georeference, second.georeference, parent.georeference, "the georeference");

  std::set<std::string> names;
  for (const LongTermMap* map : {&first, &second}) {
    for (const auto& entry : map->regions) names.insert(entry.first);
  }
  merged.regions.clear();
  for (const std::string& name : names) {
    if (const auto region = pick(region_of(first, name), region_of(second, name),
                                 region_of(parent, name), "the region " + name))
      merged.regions[name] = *region;
  }

  for (const auto& [id, object] : parent.removed) {
    if (!is_among(object, second.removed)) merged.removed.erase(id);  // The second restored it.
  }
  const std::map<ObjectId, MapObject> removed_by_first = newly_removed(first, parent);
  for (const auto& [id, object] : newly_removed(second, parent)) {
    const bool was_inherited = parent.objects.contains(id) && !merged.objects.contains(id);
    if (was_inherited || !is_among(object, removed_by_first))
      merged.removed.try_emplace(was_inherited ? id : merged.next_id++, object);
  }
}

std::map<ObjectId, MapObject> newly_removed(const LongTermMap& map, const LongTermMap& parent) {
  std::map<ObjectId, MapObject> removed = map.removed;
  std::erase_if(removed, [&](const auto& entry) { return parent.removed.contains(entry.first); });
  return removed;
}

}  // namespace cairn
