#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace cairn {

using MapId = std::uint64_t;

/// One map in another's ancestry.
struct MapVersion {
  MapId id = 0;                  ///< A digest of the map's content; 0 until it is written.
  std::vector<MapId> parents{};  ///< It has the first one's frame and ids.
  std::string made_by{};
  std::uint32_t objects = 0;
  std::uint32_t next_id = 0;
  std::int64_t recorded_s = 0;  ///< When its deployment began, on the recording's clock.
  bool is_transformed = false;  ///< It is in another frame than its latest deployment was.
};

/// What `made_by` says of a map that was stored without a history.
inline constexpr const char* kMadeByEarlierRelease = "an earlier release";

/// A map's latest ancestors, each after its parents, and last the map itself.
struct MapHistory {
  static constexpr std::size_t kMaxVersions = 200;  ///< Keeps the map small.

  std::vector<MapVersion> versions{};

  [[nodiscard]] MapId id() const { return versions.empty() ? 0 : versions.back().id; }
  [[nodiscard]] const MapVersion* find(MapId id) const;
  /// Whether it reaches back to the first deployment of every ancestor.
  [[nodiscard]] bool is_whole() const;
  [[nodiscard]] bool is_transformed() const {
    return !versions.empty() && versions.back().is_transformed;
  }

  /// Makes `version` a child of the present one.
  void add(MapVersion version);
  /// Makes `other` a further parent of the present version, which must be still unwritten.
  void add_parent(const MapHistory& other);

  /// The objects of `ancestor` with an id below this have the same id here. Nothing if the two do
  /// not even share a frame.
  [[nodiscard]] std::optional<std::uint32_t> ids_shared_with(const MapHistory& ancestor) const;
};

/// The common ancestors that are no ancestor of another common one. There are several only where
/// both maps have merged the same maps. A map counts as its own ancestor.
std::vector<MapVersion> latest_common_ancestors(const MapHistory& a, const MapHistory& b);

}  // namespace cairn
