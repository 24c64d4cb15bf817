#pragma once

#include <map>
#include <optional>

#include "core/geometry/ellipsoid.h"
#include "nodes/outputs/report/page.h"
#include "schemas/estimate.pb.h"
#include "schemas/long_term_map.pb.h"

namespace cairn::report {

/// The objects as they stand, those found again beside what the earlier map said of them.
class MapChanges {
 public:
  explicit MapChanges(msg::LongTermMap earlier = {});

  void update(msg::LongTermMap map);

  /// Holds until the next estimate or map.
  void update(msg::Estimate estimate) { estimate_ = std::move(estimate); }

  /// In ascending order of id.
  [[nodiscard]] Json objects_json() const;

  [[nodiscard]] const Json& regions_json() const { return regions_; }

  /// This one's number, from 1.
  [[nodiscard]] std::uint32_t deployment() const { return earlier_deployments_ + 1; }

 private:
  struct Shown {
    msg::MapObject record;
    Ellipsoid shape;  ///< This and the next are in the map's frame.
    std::optional<Eigen::Matrix3d> covariance;
  };
  using Objects = std::map<std::uint32_t, Shown>;

  static Shown shown(msg::MapObject object, const Pose& map_from_anchor);
  static Json object_json(const Shown& object);
  void take_regions(const msg::LongTermMap& map);
  [[nodiscard]] std::string_view status_of(const msg::MapObject& object) const;

  std::uint32_t earlier_deployments_;
  Objects earlier_;
  std::optional<Objects> current_;  ///< Until a map comes, the earlier one stands.
  Objects retired_;
  msg::Estimate estimate_;
  Json regions_;
};

}  // namespace cairn::report
