#include "core/mapping/editing/exclusion.h"

#include "core/mapping/merging/map_merging.h"

namespace cairn {
namespace {

template <class Predicate>
int take_out_if(LongTermMap& map, const Predicate& is_unwanted) {
  std::vector<ObjectId> unwanted;
  for (const auto& [id, object] : map.objects) {
    if (is_unwanted(id, object)) unwanted.push_back(id);
  }
  for (const ObjectId id : unwanted) map.take(id);
  return static_cast<int>(unwanted.size());
}

}  // namespace

bool is_among(const MapObject& object, const std::map<ObjectId, MapObject>& removed) {
  std::set<ObjectId> ids;
  for (const auto& entry : removed) ids.insert(entry.first);
  return counterpart(object, removed, ids, kUsualMapSigmaM).has_value();
}

std::map<std::string, int> clear_regions(LongTermMap& map) {
  std::map<std::string, int> counts;
  for (const auto& entry : map.regions) {
    const int count = take_out_if(map, [&](ObjectId, const MapObject& object) {
      return !object.edits.pin && entry.second.contains(object.estimate.centre().head<2>());
    });
    if (count > 0) counts[entry.first] = count;
  }
  return counts;
}

int drop_removed(ObjectId first_id, LongTermMap& map) {
  return take_out_if(map, [&](ObjectId id, const MapObject& object) {
    return id >= first_id && is_among(object, map.removed);
  });
}

}  // namespace cairn
