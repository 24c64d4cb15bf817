#pragma once

#include <string_view>
#include "core/mapping/site_prior.h"

namespace cairn {

/// Checks a person's edits, and makes them. Places are in the anchor's frame.
/// An edit that cannot be made throws InputError.
///
///     MapEditor editor(load_map(path));
///     editor.remove(7);
///     save_map(editor.finish(), path);
class MapEditor {
 public:
  explicit MapEditor(LongTermMap map) : map_(std::move(map)) {}

  [[nodiscard]] const LongTermMap& map() const { return map_; }
  [[nodiscard]] const MapObject& object(ObjectId id) const;

  void remove(ObjectId id);
  void restore(ObjectId id);
  /// Lets a removed object be mapped again, without putting it back.
  void forget_removed(ObjectId id);
  /// Under `id`, which must be unused.
  void add(ObjectId id, MapObject object);

  /// For these two, an empty text undoes the edit.
  void set_name(ObjectId id, std::string_view name);
  void set_class(ObjectId id, std::string_view label);
  /// Later deployments go on refining it.
  void set_shape(ObjectId id, const Ellipsoid& shape);
  void pin(ObjectId id, const Eigen::Vector3d& position, double sigma_m);
  void unpin(ObjectId id);

  void set_region(std::string_view name, Region region);
  void remove_region(const std::string& name);
  void set_site(std::string_view name);
  void transform(const Pose& new_from_old);
  void set_georeference(const Georeference& georeference);

  /// Prints what was done, and gives the map, as a new version if anything was changed.
  [[nodiscard]] LongTermMap finish() const;

 private:
  MapObject& edited(ObjectId id);
  void refuse_if_in_region(std::string_view it_stands);
  void note_objects_in_regions();
  void note(std::string change);

  LongTermMap map_;
  std::vector<std::string> changes_;
  bool has_transformed_ = false;
};

}  // namespace cairn
