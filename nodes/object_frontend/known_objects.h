#pragma once

#include <map>
#include <optional>
#include <set>

#include "nodes/model/constellation.h"
#include "nodes/model/relocalization.h"
#include "nodes/model/site_prior.h"

namespace cairn {

struct DriftModel {
  double drift_base_m = 0.25;
  double drift_share = 0.005;  ///< Of the distance driven.
  double drift_max_m = 1.0;
};

/// The objects that a pending object may turn out to be: those of the long-term map, and those
/// admitted in this deployment. Positions are in the map frame.
class KnownObjects {
 public:
  KnownObjects(const SitePrior& prior, const DriftModel& drift);

  void drive(double distance_m) { driven_m_ += distance_m; }
  [[nodiscard]] double driven_m() const { return driven_m_; }
  [[nodiscard]] bool is_mapped(ObjectId id) const { return id < first_new_id_; }
  [[nodiscard]] bool is_localized() const { return localized_; }

  /// Objects of the long-term map were found before every keyframe.
  [[nodiscard]] bool was_found_before(ObjectId id, int keyframe) const;
  /// Those of them within `radius_m` of `centre`.
  [[nodiscard]] std::vector<Landmark> found_before(int keyframe, const Eigen::Vector3d& centre,
                                                   double radius_m) const;

  /// Moves this deployment's objects that the relocalisation concerns, and drops those it ended.
  void apply(const Relocalization& relocalization, const Pose& correction);

  /// The nearest object of the class within the gate, other than those in `excluded`. The gate
  /// widens with the drift since the robot last saw that object, or any old one.
  [[nodiscard]] std::optional<ObjectId> match(const std::string& label, const Ellipsoid& ellipsoid,
                                              const Eigen::Matrix3d& centre_covariance,
                                              const std::set<ObjectId>& excluded) const;

  ObjectId add(const std::string& label, const Ellipsoid& ellipsoid,
               const Eigen::Matrix3d& centre_covariance, int first_keyframe);
  void mark_seen(ObjectId id);
  void update(ObjectId id, const Ellipsoid& ellipsoid);
  /// Takes the covariance if it is the tighter one.
  void tighten(ObjectId id, const Eigen::Matrix3d& centre_covariance);

 private:
  struct Entry {
    std::string label;
    Ellipsoid ellipsoid;
    Eigen::Matrix3d centre_covariance;
    std::optional<double> seen_at_m{};
    int first_keyframe = -1;  ///< Negative for an object of the long-term map.
  };

  DriftModel drift_;
  std::map<ObjectId, Entry> objects_;
  ObjectId first_new_id_;
  ObjectId next_id_;
  bool localized_;  ///< Until then, positions in the long-term map mean nothing to the gate.
  double driven_m_ = 0;
  double anchored_at_m_ = 0;
};

}  // namespace cairn
