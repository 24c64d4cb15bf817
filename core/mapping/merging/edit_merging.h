#pragma once

#include "core/mapping/site_prior.h"

namespace cairn {

/// Merges what people have said in two maps. A side that changed something wins over one that left
/// it as the parent had it. If both changed it, the first wins.
class EditMerger {
 public:
  ObjectEdits of_object(ObjectId id, const ObjectEdits& first, const ObjectEdits& second,
                        const ObjectEdits& parent);
  /// For an object that a person has removed from the other map.
  void of_dropped(ObjectId id, const ObjectEdits& kept, const ObjectEdits& parent);
  /// The frame, the site's name, the georeference, the regions and the removed objects.
  void of_map(const LongTermMap& first, const LongTermMap& second, const LongTermMap& parent,
              LongTermMap& merged);

  /// A sentence for each edit that was lost, or whose effect may surprise.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  template <class Value>
  Value pick(const Value& first, const Value& second, const Value& parent, const std::string& what);

  std::vector<std::string> notes_;
};

/// The objects that were removed from `map` since it was `parent`.
std::map<ObjectId, MapObject> newly_removed(const LongTermMap& map, const LongTermMap& parent);

}  // namespace cairn
