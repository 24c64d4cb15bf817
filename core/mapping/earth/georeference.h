#pragma once

#include "core/geometry/geo_point.h"
#include "core/geometry/pose.h"

namespace cairn {

/// East, north and up in the plane that touches the earth at `origin`. A point without an altitude
/// is taken to be as high as the origin.
Eigen::Vector3d east_north_up(const GeoPoint& origin, const GeoPoint& point);

/// Where a map lies on the earth.
struct Georeference {
  GeoPoint origin{};  ///< Without an altitude if the survey gave none.
  Pose east_north_up_from_anchor = Pose::Identity();
  double scale = 1;  ///< True metres for one of the map's.

  bool operator==(const Georeference& other) const;

  [[nodiscard]] GeoPoint on_earth(const Eigen::Vector3d& in_anchor) const;
  /// `z` stands in for an altitude that the point or the georeference lacks.
  [[nodiscard]] Eigen::Vector3d in_anchor(const GeoPoint& point, double z) const;
  /// A heading is in degrees, clockwise from true north; a yaw turns about the anchor's z.
  [[nodiscard]] double yaw_of(const GeoPoint& point, double heading_deg) const;
  [[nodiscard]] double heading_deg_of(const Eigen::Vector3d& in_anchor, double yaw) const;
};

}  // namespace cairn
