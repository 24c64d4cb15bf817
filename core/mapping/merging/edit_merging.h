#pragma once

#include "core/mapping/site_prior.h"

namespace cairn {

/// Merges what people have said in two maps. A side that changed something wins over one that left
/// it as the parent had it. If both changed it, the first wins.
class EditMerger {
 public:
  ObjectEdits of_object(ObjectId id, const ObjectEdits& first, const ObjectEdits& second,
                        const ObjectEdits& parent);
  /// The frame, the site's name, the georeference, the regions and the removed objects.
  void of_map(const LongTermMap& first, const LongTermMap& second, const LongTermMap& parent,
              LongTermMap& merged);

  /// What both changed, such as "the name of object 7".
  [[nodiscard]] const std::vector<std::string>& conflicts() const { return conflicts_; }

 private:
  template <class Value>
  Value pick(const Value& first, const Value& second, const Value& parent, const std::string& what);

  std::vector<std::string> conflicts_;
};

/// The objects that were removed from `map` since it was `parent`.
std::map<ObjectId, MapObject> newly_removed(const LongTermMap& map, const LongTermMap& parent);

/// A pin has bent the map that it was set in. This bends the other two likewise, so that all three
/// can be compared.
void bend_alike(LongTermMap& first, LongTermMap& second, LongTermMap& parent);

}  // namespace cairn
