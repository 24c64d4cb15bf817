#include "tools/maps/map_editor.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <span>
#include <utility>
#include "core/mapping/editing/exclusion.h"
#include "core/mapping/editing/pinning.h"
#include "engine/errors.h"
#include "io/text/text_file.h"
#include "nodes/messages/site_records.h"

namespace cairn {
namespace {

/// Further from the anchor than this, a place was given in another frame.
constexpr double kBeyondTheSiteM = 100'000;

}  // namespace

const MapObject& MapEditor::object(ObjectId id) const {
  if (map_.objects.contains(id)) return map_.objects.at(id);
  throw InputError(
      map_.removed.contains(id)
          ? fmt::format("object {} has been removed; `cairn map restore` puts it back", id)
          : fmt::format("the map has no object {}; `cairn map show` lists their ids", id));
}

MapObject& MapEditor::edited(ObjectId id) {
  std::ignore = object(id);
  return map_.objects.at(id);
}

void MapEditor::remove(ObjectId id) {
  note(fmt::format("removed {} {}", excerpt(object(id).shown_label()), id));
  const bool was_pinned = object(id).edits.pin.has_value();
  if (was_pinned) release_pins(map_);
  map_.removed[id] = map_.take(id);
  map_.removed[id].edits.pin.reset();
  if (was_pinned) apply_pins(map_);
}

void MapEditor::restore(ObjectId id) {
  if (!map_.removed.contains(id))
    throw InputError(
        fmt::format("object {} was not removed; `cairn map show` lists those that were", id));
  map_.objects.insert(map_.removed.extract(id));
  refuse_if_in_region(fmt::format("object {} stands", id));
  note(fmt::format("restored object {}", id));
}

void MapEditor::forget_removed(ObjectId id) {
  if (map_.removed.erase(id) > 0) note(fmt::format("let object {} be mapped again", id));
}

void MapEditor::add(ObjectId id, MapObject object) {
  if (object.estimate.centre().norm() > kBeyondTheSiteM)
    throw InputError("it is over 100 km from the rest of the map; give the map's own coordinates");
  map_.objects[id] = std::move(object);
  refuse_if_in_region("it stands");
  map_.next_id = std::max(map_.next_id, id + 1);
  note(fmt::format("added object {}", id));
}

void MapEditor::set_name(ObjectId id, std::string_view name) {
  const std::string checked = checked_name(name, "the name");
  if (std::exchange(edited(id).edits.name, checked) == checked) return;
  note(checked.empty() ? fmt::format("took the name from object {}", id)
                       : fmt::format("named object {} {}", id, excerpt(checked)));
}

void MapEditor::set_class(ObjectId id, std::string_view label) {
  MapObject& target = edited(id);
  std::string checked = checked_name(label, "the class");
  for (const auto& known : map_.classes) {
    if (!map_.classes.contains(checked) && lower_case(known.first) == lower_case(checked))
      checked = known.first;
  }
  if (std::exchange(target.edits.label, checked) == checked) return;
  note(fmt::format("gave object {} the class {}", id, excerpt(target.shown_label())));
}

void MapEditor::set_shape(ObjectId id, const Ellipsoid& shape) {
  MapObject& target = edited(id);
  Ellipsoid::Parameters change = shape.parameters - target.estimate.parameters;
  if (target.edits.pin && change.head<3>().norm() > 0)
    throw InputError(fmt::format("object {} is pinned; move its pin instead", id));
  if (shape.centre().norm() > kBeyondTheSiteM)
    throw InputError(
        "it is over 100 km from the rest of the map; use `cairn map transform` to move a map");
  target.estimate = shape;
  target.prior.mean.parameters += change;
  note(fmt::format("moved or resized object {}", id));
  refuse_if_in_region("it would stand");
}

void MapEditor::pin(ObjectId id, const Eigen::Vector3d& position, double sigma_m) {
  constexpr double kFarthestM = 10;
  if (!(sigma_m >= 1e-4 && sigma_m <= 10))
    throw InputError("a pin's sigma should be from 0.0001 to 10 m");
  release_pins(map_);
  const MapObject& before = object(id);
  const double offset_m = (position - before.estimate.centre()).norm();
  if (!is_within_uncertainty(before, position, sigma_m)) {
    const Eigen::Vector3d at = map_.map_from_anchor * before.estimate.centre();
    const std::string problem = fmt::format(
        "the pin is {:.2f} m from object {}, which the deployments put at {:.2f} give or take "
        "{:.2f} m",
        offset_m, id, fmt::join(at, " "), std::sqrt(before.centre_covariance.trace()));
    if (offset_m > kFarthestM)
      throw InputError(
          problem +
          "; check the id, or bring the map into the survey's frame with `cairn map transform`");
    spdlog::warn(
        "{}; the objects around it stay where they are. Check that the pin is this object's "
        "centre",
        problem);
  }
  edited(id).edits.pin = Pin{position, sigma_m};
  apply_pins(map_);
  const Pin pin = object(id).edits.pin.value_or(Pin());
  note(fmt::format("pinned object {}, which moved by {:.2f} m and the map around it by {:.2f} m",
                   id, offset_m, pin.shift.norm()));
  note_objects_in_regions();
}

void MapEditor::unpin(ObjectId id) {
  if (!object(id).edits.pin) return;
  release_pins(map_);
  edited(id).edits.pin.reset();
  apply_pins(map_);
  note(fmt::format("unpinned object {}, and moved it and the map around it back", id));
  note_objects_in_regions();
}

void MapEditor::set_region(std::string_view name, Region region) {
  const std::string checked = checked_name(name, "the region's name");
  if (checked.empty()) throw InputError("a region needs a name");
  const auto reject = [&](std::string_view problem) {
    throw InputError(fmt::format("the region {} {}", excerpt(checked), problem));
  };
  std::vector<Eigen::Vector2d>& corners = region.corners;
  if (corners.size() > 1 && corners.front() == corners.back()) corners.pop_back();
  if (region.crosses_itself()) reject("crosses itself; give its corners in order around it");
  if (!(std::abs(region.signed_area_m2()) > 1e-4))
    reject("has no area; give three or more corners around it");
  if (std::ranges::any_of(corners,
                          [](const auto& corner) { return corner.norm() > kBeyondTheSiteM; }))
    reject("is over 100 km from the map; give the map's own coordinates");
  const double area_m2 = std::abs(region.signed_area_m2());
  map_.regions[checked] = std::move(region);
  note(fmt::format("marked the region {} of {:.0f} square metres, and took {} objects out of it",
                   excerpt(checked), area_m2, clear_regions(map_)[checked]));
}

void MapEditor::remove_region(const std::string& name) {
  if (map_.regions.erase(name) == 0)
    throw InputError(
        fmt::format("the map has no region {}; `cairn map show` lists them", excerpt(name)));
  note("removed the region " + excerpt(name));
}

void MapEditor::set_site(std::string_view name) {
  const std::string checked = checked_name(name, "the site's name");
  if (std::exchange(map_.site, checked) != checked) note("named the site " + excerpt(checked));
}

void MapEditor::transform(const Pose& new_from_old) {
  constexpr double kBeyondTheEarthM = 1e8;
  if (!is_upright(new_from_old))
    throw InputError("a map's z stays up, so it can only be turned about that; give 'x y z yaw'");
  const Pose moved = new_from_old * map_.map_from_anchor;
  if (moved.translation().norm() > kBeyondTheEarthM)
    throw InputError("the map would be over 100,000 km from its origin; give metres");
  map_.map_from_anchor = upright_pose(moved.translation(), yaw_of(moved));
  has_transformed_ = true;
  note(fmt::format("moved the map by {:.3f}, yaw {:.6f}",
                   fmt::join(new_from_old.translation(), " "), yaw_of(new_from_old)));
}

void MapEditor::set_georeference(const Georeference& georeference) {
  map_.georeference = georeference;
  note("put the map on the earth");
}

void MapEditor::refuse_if_in_region(std::string_view it_stands) {
  const auto regions = clear_regions(map_);
  if (regions.empty()) return;
  throw InputError(fmt::format("{} in the region {}; remove that first", it_stands,
                               excerpt(regions.begin()->first)));
}

void MapEditor::note_objects_in_regions() {
  for (const auto& [name, count] : clear_regions(map_))
    note(fmt::format("took {} objects out, which then stood in the region {}", count,
                     excerpt(name)));
}

void MapEditor::note(std::string change) {
  changes_.push_back(std::move(change));
}

LongTermMap MapEditor::finish() const {
  constexpr std::size_t kMaxPrinted = 20;
  constexpr std::size_t kMaxRecorded = 3;
  const auto first = [&](std::size_t most, std::string_view separator) {
    const std::span listed(changes_.data(), std::min(most, changes_.size()));
    const std::size_t rest = changes_.size() - listed.size();
    return fmt::format("{}{}", fmt::join(listed, separator),
                       rest > 0 ? fmt::format("{}and {} more", separator, rest) : "");
  };
  LongTermMap map = map_;
  if (changes_.empty()) {
    fmt::print("Nothing was changed.\n");
  } else {
    fmt::print("Edits:\n  {}\n", first(kMaxPrinted, "\n  "));
    map.record("an edit: " + first(kMaxRecorded, "; "));
    map.history.versions.back().is_transformed = has_transformed_ || map_.history.is_transformed();
  }
  return map;
}

}  // namespace cairn
