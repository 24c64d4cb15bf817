#pragma once

#include <cmath>
#include <optional>

namespace cairn {

/// A place on WGS 84. The altitude is above the ellipsoid.
struct GeoPoint {
  double latitude_deg = 0;
  double longitude_deg = 0;
  std::optional<double> altitude_m{};

  bool operator==(const GeoPoint&) const = default;

  [[nodiscard]] bool is_valid() const {
    constexpr double kBeyondAnySiteM = 20'000;
    return std::abs(latitude_deg) <= 90 && longitude_deg >= -180 && longitude_deg <= 360 &&
           std::abs(altitude_m.value_or(0)) < kBeyondAnySiteM;
  }
};

}  // namespace cairn
