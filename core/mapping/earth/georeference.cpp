#include "core/mapping/earth/georeference.h"

#include <GeographicLib/Geodesic.hpp>
#include <GeographicLib/LocalCartesian.hpp>
#include <cmath>

namespace cairn {
namespace {

constexpr double kSightLineM = 10;  // Directions are taken between points this far apart.

GeographicLib::LocalCartesian tangent_plane_at(const GeoPoint& origin) {
  return {origin.latitude_deg, origin.longitude_deg, origin.altitude_m.value_or(0)};
}

}  // namespace

Eigen::Vector3d east_north_up(const GeoPoint& origin, const GeoPoint& point) {
  Eigen::Vector3d local;
  tangent_plane_at(origin).Forward(point.latitude_deg, point.longitude_deg,
                                   point.altitude_m.value_or(origin.altitude_m.value_or(0)),
                                   local.x(), local.y(), local.z());
  return local;
}

bool Georeference::operator==(const Georeference& other) const {
  return origin == other.origin && scale == other.scale &&
         east_north_up_from_anchor.isApprox(other.east_north_up_from_anchor, 1e-12);
}

GeoPoint Georeference::on_earth(const Eigen::Vector3d& in_anchor) const {
  const Eigen::Vector3d local = east_north_up_from_anchor * (scale * in_anchor);
  GeoPoint point;
  double altitude_m = 0;
  tangent_plane_at(origin).Reverse(local.x(), local.y(), local.z(), point.latitude_deg,
                                   point.longitude_deg, altitude_m);
  if (origin.altitude_m) point.altitude_m = altitude_m;
  return point;
}

Eigen::Vector3d Georeference::in_anchor(const GeoPoint& point, double z) const {
  const auto at_altitude = [&](double altitude_m) -> Eigen::Vector3d {
    const GeoPoint lifted{point.latitude_deg, point.longitude_deg, altitude_m};
    return east_north_up_from_anchor.inverse() * east_north_up(origin, lifted) / scale;
  };
  if (point.altitude_m && origin.altitude_m) return at_altitude(*point.altitude_m);
  const Eigen::Vector3d low = at_altitude(0);
  const Eigen::Vector3d up = at_altitude(kSightLineM) - low;
  return low + up * (z - low.z()) / up.z();
}

double Georeference::yaw_of(const GeoPoint& point, double heading_deg) const {
  const GeoPoint here{point.latitude_deg, point.longitude_deg};
  GeoPoint ahead;
  GeographicLib::Geodesic::WGS84().Direct(point.latitude_deg, point.longitude_deg, heading_deg,
                                          kSightLineM, ahead.latitude_deg, ahead.longitude_deg);
  const Eigen::Vector3d way = in_anchor(ahead, 0) - in_anchor(here, 0);
  return std::atan2(way.y(), way.x());
}

double Georeference::heading_deg_of(const Eigen::Vector3d& in_anchor, double yaw) const {
  const Eigen::Vector3d way(std::cos(yaw), std::sin(yaw), 0);
  const GeoPoint from = on_earth(in_anchor);
  const GeoPoint to = on_earth(in_anchor + kSightLineM * way);
  double heading_deg = 0;
  double final_heading_deg = 0;
  GeographicLib::Geodesic::WGS84().Inverse(from.latitude_deg, from.longitude_deg, to.latitude_deg,
                                           to.longitude_deg, heading_deg, final_heading_deg);
  return std::fmod(heading_deg + 360, 360);
}

}  // namespace cairn
