#include "core/mapping/merging/renumbering.h"

#include <algorithm>
#include <utility>

namespace cairn {
namespace {

using IdMap = std::map<ObjectId, ObjectId>;

std::map<ObjectId, MapObject> with_removed(const LongTermMap& map) {
  std::map<ObjectId, MapObject> all = map.objects;
  all.insert(map.removed.begin(), map.removed.end());
  return all;
}

/// From the parent's ids to those of its heirs in `map`.
IdMap heirs_in(const LongTermMap& map, const LongTermMap& parent, ObjectId shared_below,
               double map_sigma_m) {
  const std::map<ObjectId, MapObject> candidates = with_removed(map);
  std::set<ObjectId> unpaired;
  for (const auto& entry : candidates) {
    if (entry.first >= shared_below) unpaired.insert(entry.first);
  }
  IdMap heirs;
  for (const auto& [id, object] : with_removed(parent)) {
    if (id < shared_below) {
      heirs[id] = id;
    } else if (const auto heir = counterpart(object, candidates, unpaired, map_sigma_m)) {
      heirs[id] = *heir;
      unpaired.erase(*heir);
    }
  }
  return heirs;
}

/// Objects that `ids` lacks are numbered from `next_id`, and added to it.
void renumber(LongTermMap& map, IdMap& ids, ObjectId& next_id) {
  for (auto* objects : {&map.objects, &map.removed}) {
    std::map<ObjectId, MapObject> renumbered;
    for (auto& [id, object] : *objects) {
      if (!ids.contains(id)) ids[id] = next_id++;
      object.link.reset();
      renumbered[ids[id]] = std::move(object);
    }
    *objects = std::move(renumbered);
  }
}

}  // namespace

void renumber_like(const LongTermMap& first, LongTermMap& second, LongTermMap& parent,
                   const SharedIds& shared, double map_sigma_m) {
  if (std::min(shared.in_first, shared.in_second) >= parent.next_id) return;
  IdMap parent_ids = heirs_in(first, parent, shared.in_first, map_sigma_m);
  const IdMap heirs_in_second = heirs_in(second, parent, shared.in_second, map_sigma_m);
  ObjectId next_id = first.next_id;
  renumber(parent, parent_ids, next_id);
  IdMap second_ids;
  for (const auto& [in_parent, in_second] : heirs_in_second)
    second_ids[in_second] = parent_ids.at(in_parent);
  renumber(second, second_ids, next_id);
}

LongTermMap stand_in_parent(const LongTermMap& first, LongTermMap& second, ObjectId shared_below,
                            double map_sigma_m) {
  IdMap ids = heirs_in(first, second, shared_below, map_sigma_m);
  ObjectId next_id = first.next_id;
  renumber(second, ids, next_id);
  LongTermMap parent{std::min(first.deployments, second.deployments), first.next_id};
  parent.map_from_anchor = second.map_from_anchor;
  for (const LongTermMap* map : {&first, &std::as_const(second)}) {
    for (const auto& [id, object] : map->objects) {
      const bool is_in_both = first.objects.contains(id) && second.objects.contains(id);
      if (!is_in_both && id >= shared_below) continue;
      MapObject& shared = parent.objects.try_emplace(id, object).first->second;
      if (object.observations < shared.observations) shared = object;
      shared.edits = {};
    }
  }
  return parent;
}

}  // namespace cairn
