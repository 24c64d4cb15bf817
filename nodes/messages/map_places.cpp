#include "nodes/messages/map_places.h"

#include <fmt/format.h>
#include <algorithm>
#include "engine/errors.h"
#include "io/text/pose_text.h"
#include "io/text/text_file.h"

namespace cairn {
namespace {

[[noreturn]] void reject_place(std::string_view text, std::string_view what,
                               std::string_view forms) {
  throw InputError(fmt::format("{} {} should be {}", what, excerpt(text), forms));
}

const Georeference& georeference_for(const LongTermMap& map, const GeoPoint& point,
                                     std::string_view what) {
  constexpr double kFarthestM = 100'000;
  if (!map.georeference) {
    throw InputError(fmt::format(
        "{} is on the earth, but the map is not; give a map that `cairn map georeference` has made",
        what));
  }
  if (!point.is_valid() || east_north_up(map.georeference->origin, point).norm() > kFarthestM) {
    throw InputError(fmt::format(
        "{} is far from the map, which lies at {:.5f} {:.5f}; give degrees, the latitude first",
        what, map.georeference->origin.latitude_deg, map.georeference->origin.longitude_deg));
  }
  return *map.georeference;
}

/// The median height of the feet of the nearest objects.
double ground_near(const LongTermMap& map, const Eigen::Vector3d& place) {
  constexpr std::size_t kNearest = 5;
  std::multimap<double, double> feet_by_distance;
  for (const auto& [id, object] : map.objects) {
    const Eigen::Vector3d centre = object.estimate.centre();
    feet_by_distance.emplace((centre - place).head<2>().norm(),
                             centre.z() - object.estimate.extents().z() / 2);
  }
  std::vector<double> feet;
  for (auto next = feet_by_distance.begin();
       next != feet_by_distance.end() && feet.size() < kNearest; ++next)
    feet.push_back(next->second);
  std::ranges::sort(feet);
  return feet.empty() ? 0 : feet[feet.size() / 2];
}

}  // namespace

Pose parse_pose_in(const LongTermMap& map, std::string_view text, std::string_view what) {
  const auto geo = after_geo(text);
  if (!geo) return parse_pose(text, what, map.map_from_anchor);
  const std::vector<double> n = numbers_in_flag(*geo);
  if ((n.size() != 3 && n.size() != 4) || std::abs(n.back()) > 360)
    reject_place(text, what, "'geo LATITUDE LONGITUDE [ALTITUDE] HEADING', in degrees");
  GeoPoint point{n[0], n[1]};
  if (n.size() == 4) point.altitude_m = n[2];
  const Georeference& earth = georeference_for(map, point, what);
  // The body is taken to be as far above the ground as it was at the anchor.
  const double z =
      ground_near(map, earth.in_anchor(point, 0)) - ground_near(map, Eigen::Vector3d::Zero());
  return map.map_from_anchor *
         upright_pose(earth.in_anchor(point, z), earth.yaw_of(point, n.back()));
}

Eigen::Vector3d parse_point_in(const LongTermMap& map, std::string_view text, std::string_view what,
                               double usual_z) {
  const auto geo = after_geo(text);
  const std::vector<double> n = numbers_in_flag(geo.value_or(text));
  if (n.size() != 2 && n.size() != 3)
    reject_place(text, what, "'x y [z]' or 'geo LATITUDE LONGITUDE [ALTITUDE]'");
  if (!geo) {
    const double z = n.size() == 3 ? n[2] : usual_z + map.map_from_anchor.translation().z();
    return map.map_from_anchor.inverse() * Eigen::Vector3d(n[0], n[1], z);
  }
  GeoPoint point{n[0], n[1]};
  if (n.size() == 3) point.altitude_m = n[2];
  return georeference_for(map, point, what).in_anchor(point, usual_z);
}

std::vector<Eigen::Vector2d> parse_corners_in(const LongTermMap& map, std::string_view text,
                                              std::string_view what) {
  constexpr std::string_view kForms =
      "'x y, x y, ...' or 'geo LATITUDE LONGITUDE, ...', with two or more corners";
  const auto geo = after_geo(text);
  std::vector<Eigen::Vector2d> given;
  for (const std::string_view corner : split_words(geo.value_or(text), ",;")) {
    const std::vector<double> n = numbers_in_flag(corner);
    if (n.size() != 2) reject_place(text, what, kForms);
    given.emplace_back(n[0], n[1]);
  }
  if (given.size() < 2) reject_place(text, what, kForms);
  if (given.size() == 2)
    given = {given[0], {given[1].x(), given[0].y()}, given[1], {given[0].x(), given[1].y()}};
  for (Eigen::Vector2d& corner : given) {
    const GeoPoint point{corner.x(), corner.y()};
    const Eigen::Vector3d place =
        geo ? georeference_for(map, point, what).in_anchor(point, 0)
            : map.map_from_anchor.inverse() * Eigen::Vector3d(corner.x(), corner.y(), 0);
    corner = place.head<2>();
  }
  return given;
}

}  // namespace cairn
