#include "nodes/messages/map_faults.h"

#include <fmt/format.h>
#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <map>
#include "core/geometry/geo_point.h"
#include "io/text/text_file.h"
#include "nodes/messages/geometry_messages.h"

namespace cairn {
namespace {

template <class Number>
bool are_finite(const google::protobuf::RepeatedField<Number>& values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

bool is_well_formed(const msg::Pin& pin) {
  return pin.position_size() == 3 && pin.shift_size() == 3 && are_finite(pin.position()) &&
         are_finite(pin.shift()) && are_finite(pin.own_shift()) &&
         are_finite(pin.covariance_before()) && std::isnormal(pin.sigma_m());
}

bool is_well_formed(const msg::MapObject& object) {
  const auto finite = [](const auto& values) {
    return std::ranges::all_of(values, [](float value) { return std::isfinite(value); });
  };
  const int size = object.estimate_size();
  return (size == 7 || size == 9) && object.mean_size() == size &&
         object.covariance_root_size() == size * (size + 1) / 2 &&
         (object.centre_covariance().empty() || object.centre_covariance_size() == 6) &&
         finite(object.estimate()) && finite(object.mean()) && finite(object.covariance_root()) &&
         finite(object.centre_covariance()) &&
         (object.local_covariance().empty() || object.local_covariance_size() == 6) &&
         finite(object.local_covariance()) && std::isfinite(object.frame_sigma_rad()) &&
         (!object.has_pin() || is_well_formed(object.pin()));
}

bool is_correlation(const msg::CentreLink& link) {
  if (link.correlation_size() != 9) return false;
  const Eigen::Matrix3d matrix = Eigen::Matrix3f::Map(link.correlation().data()).cast<double>();
  const Eigen::Matrix3d unexplained = Eigen::Matrix3d::Identity() - matrix * matrix.transpose();
  return unexplained.allFinite() && unexplained.llt().info() == Eigen::Success;
}

/// Every link must lead to a root, so a walk down from the roots must use them all.
std::optional<std::string> find_link_fault(const msg::LongTermMap& map) {
  std::vector<std::uint32_t> reached;
  std::multimap<std::uint32_t, std::uint32_t> children;
  for (const msg::MapObject& object : map.objects()) {
    if (!object.has_link()) {
      reached.push_back(object.id());
    } else if (is_correlation(object.link())) {
      children.emplace(object.link().parent(), object.id());
    } else {
      return fmt::format("the link of object {} is not a correlation", object.id());
    }
  }
  for (std::size_t i = 0; i < reached.size(); ++i) {
    while (const auto child = children.extract(reached[i])) reached.push_back(child.mapped());
  }
  if (children.empty()) return std::nullopt;
  return fmt::format("the links from object {} lead to a missing object or in a circle",
                     children.begin()->second);
}

std::optional<std::string> find_site_fault(const msg::LongTermMap& map) {
  const Pose anchor = from_message(map.map_from_anchor());
  if (!anchor.matrix().allFinite() || !is_upright(anchor)) return "its anchor is not upright";
  for (const msg::MapObject& object : map.removed()) {
    if (!is_well_formed(object) || object.id() >= map.next_id())
      return fmt::format("the removed object {} is incomplete", object.id());
  }
  for (const msg::Region& region : map.regions()) {
    if (region.corners_size() < 6 || region.corners_size() % 2 != 0 ||
        !are_finite(region.corners()))
      return fmt::format("the region {} is no polygon", excerpt(region.name()));
  }
  const msg::Georeference& earth = map.georeference();
  if (map.has_georeference() &&
      !(GeoPoint{earth.latitude_deg(), earth.longitude_deg(), earth.altitude_m()}.is_valid() &&
        std::isnormal(earth.scale()) &&
        from_message(earth.east_north_up_from_anchor()).matrix().allFinite()))
    return "its georeference is not on the earth";
  return std::nullopt;
}

}  // namespace

std::optional<std::string> find_map_fault(const msg::LongTermMap& map) {
  std::int64_t previous_id = -1;
  for (const msg::MapObject& object : map.objects()) {
    if (object.id() <= previous_id || object.id() >= map.next_id()) {
      return fmt::format("the id {} is out of order", object.id());
    }
    if (!is_well_formed(object)) {
      return fmt::format("object {} has missing or non-finite values", object.id());
    }
    previous_id = object.id();
  }
  const auto are_lengths = [](const auto& values) {
    return values.size() == 3 && std::ranges::all_of(values, [](double value) {
             return std::isfinite(value) && value > 0;
           });
  };
  const auto is_share = [](double value) { return value >= 0 && value <= 1; };
  for (const msg::ClassPrior& shape : map.classes()) {
    if (!are_lengths(shape.extents_m()) || !are_lengths(shape.sigmas_m()) ||
        !is_share(shape.plan_boxiness()) || !is_share(shape.profile_boxiness()) ||
        !is_share(shape.heading_sigma_rad())) {
      return fmt::format("the prior of class {} is incomplete", excerpt(shape.label()));
    }
  }
  if (auto fault = find_site_fault(map)) return fault;
  return find_link_fault(map);
}

}  // namespace cairn
