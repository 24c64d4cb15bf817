#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>
#include "core/geometry/geo_point.h"

namespace cairn {

struct SurveyedObject {
  std::uint32_t id = 0;
  GeoPoint centre{};
  std::size_t line = 0;
};

/// A table with the columns id, latitude, longitude and, where it is known, altitude. Throws
/// InputError.
std::vector<SurveyedObject> read_survey(const std::filesystem::path& path);

struct GnssFix {
  std::int64_t t_ns = 0;
  GeoPoint antenna{};
};

struct GnssLog {
  std::vector<GnssFix> fixes{};
  int without_fix = 0;  ///< Rows or messages for which the receiver had no position.

  /// Receivers write NaN, or zeros, while they search.
  void add(std::int64_t t_ns, const GeoPoint& antenna, bool has_fix);
};

/// A table with the columns timestamp, latitude, longitude and perhaps altitude and status. Throws
/// InputError.
GnssLog read_gnss_file(const std::filesystem::path& path);

}  // namespace cairn
