#pragma once

#include <map>
#include <string>

#include "core/estimation/factor_graph.h"
#include "core/mapping/class_counts.h"
#include "core/mapping/earth/georeference.h"
#include "core/mapping/map_edits.h"
#include "core/mapping/map_history.h"

namespace cairn {

/// An ellipsoid misses a real shape's centre in the same way each time, by this sigma per extent.
constexpr double kUsualShapeMisfitShare = 0.03;
Eigen::Matrix3d shape_misfit(const Ellipsoid& ellipsoid, double share);

/// One object of the long-term map.
struct MapObject {
  std::string label;
  Ellipsoid estimate;   ///< With the shape prior.
  LongTermPrior prior;  ///< Without it.
  /// Of the estimate's centre, with the errors that deployments share.
  Eigen::Matrix3d centre_covariance = Eigen::Matrix3d::Zero();
  int deployments_seen = 0;
  int last_deployment = 0;
  int observations = 0;
  double existence = 1;  ///< The probability that it is still there.
  std::optional<CentreLink> link{};
  /// See `local_covariance`. The first release's maps lack it.
  std::optional<Eigen::Matrix3d> stored_local_covariance{};
  double frame_sigma_rad = 0;
  ClassCounts mixed_classes{};  ///< Empty if nearly all its boxes gave `label`.
  ObjectEdits edits{};

  [[nodiscard]] const std::string& shown_label() const {
    return edits.label.empty() ? label : edits.label;
  }
  [[nodiscard]] ClassCounts class_counts() const {
    return mixed_classes.boxes.empty() ? ClassCounts{{{label, observations}}} : mixed_classes;
  }
  /// Also takes the likeliest as its label.
  void set_class_counts(ClassCounts counts);

  /// The part of `centre_covariance` that the object does not share with its neighbours.
  [[nodiscard]] Eigen::Matrix3d local_covariance() const;
  /// The rest of it, the misfit of its shape included.
  [[nodiscard]] FrameError frame_error() const;
  /// The same without that misfit: what a robot that stands by the object inherits.
  [[nodiscard]] FrameError error_of_surroundings() const;
};

/// The probability that an object exists which only one deployment has seen, in this many boxes.
double existence_of_new_object(int boxes);

/// The object in another frame, which may only be turned about z. It loses its link.
MapObject operator*(const Pose& a_from_b, MapObject object);

/// All places in it are relative to the anchor, an upright frame at the site. The back end works in
/// that frame too, and calls it the map's; nodes convert what they send and hear. So neither the
/// size of the user's coordinates nor their direction can change a result.
struct LongTermMap {
  int deployments = 0;
  ObjectId next_id = 0;
  std::map<ObjectId, MapObject> objects{};
  std::map<ObjectId, MapObject> retired{};  ///< By the latest deployment.
  /// The KL divergence from the dense marginal that it was extracted from. It is not stored.
  double divergence_nats = 0;
  std::map<std::string, ShapePrior> classes{};  ///< The priors that it was made with.
  /// Set if z is known to point up: that direction along the body's axes at the very first start.
  std::optional<Eigen::Vector3d> up_at_start{};
  Pose map_from_anchor = Pose::Identity();
  std::string site{};
  MapHistory history{};
  std::map<ObjectId, MapObject> removed{};  ///< By a person. They are not mapped again.
  std::map<std::string, Region> regions{};
  std::optional<Georeference> georeference{};

  /// The object's links to its nearest ancestors, the parent first.
  [[nodiscard]] std::vector<CentreLink> ancestors(ObjectId id) const;
  /// Takes an object out. Its children are linked to its parent.
  MapObject take(ObjectId id);
  void retire(ObjectId id) { retired[id] = take(id); }
  /// Notes in the history that the map is now a child of what it was.
  void record(std::string made_by, std::int64_t recorded_s = 0);
};

/// All that is known before a deployment.
struct SitePrior {
  static constexpr double kGivenSigmaM = 0.5;
  static constexpr double kGivenSigmaRad = 0.05;

  std::map<std::string, ShapePrior> classes;
  LongTermMap map;
  Pose map_from_start = Pose::Identity();
  bool start_unknown = false;
  bool full_rotation = false;
  bool start_given = false;  ///< Otherwise the origin is only assumed.
  std::optional<PoseCovariance> stated_start_covariance{};
  /// Objects of `map` from this id on come from earlier epochs of the same deployment.
  ObjectId first_own_id = 0;
  /// How far a deployment may bend a part of the map that is itself uncertain by more.
  double map_slack_m = 0.2;
  bool is_start_tilt_given = false;  ///< Otherwise its roll and pitch are only assumed.

  /// Whether an earlier deployment has fixed the frame.
  [[nodiscard]] bool has_map() const { return !map.objects.empty(); }
  [[nodiscard]] PoseCovariance start_covariance() const;

  /// A variable for a new object, with its class's shape prior.
  [[nodiscard]] Object new_object(const std::string& label, const Ellipsoid& ellipsoid) const;
  /// A variable for an object of the long-term map, with both its priors.
  [[nodiscard]] Object mapped_object(ObjectId id) const;

  /// Brings the object in from the map if need be. A box of an object that is in neither is
  /// dropped.
  void add_box(FactorGraph& graph, ObjectId id, const BoxObservation& box) const;
};

}  // namespace cairn
