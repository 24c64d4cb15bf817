#pragma once

#include "core/mapping/association/object_tracks.h"
#include "core/mapping/association/placement.h"
#include "core/mapping/association/pose_uncertainty.h"
#include "core/mapping/places/clutter.h"
#include "core/mapping/places/odometry_belief.h"

namespace cairn {

/// What a deployment believes beyond the graph's values: which objects are one, which stretches are
/// placed, and how uncertain everything is against everything else.
class DeploymentBelief {
 public:
  DeploymentBelief(FactorGraph& factor_graph, SitePrior& site_prior);

  /// Takes in what is known of the start. Requires the first keyframe.
  void take_start();
  /// Ties a keyframe to the surroundings of an object that it has found again. Call it before the
  /// object gets the new boxes. The covariance is along the keyframe's axes.
  void link(int keyframe, ObjectId object, const PoseCovariance& covariance);
  void confirm(int stretch);
  void add_revisit(const Revisit& revisit);
  void remove_revisits(const std::function<bool(const Revisit&)>& is_wrong);
  /// Undoes the links, revisits and merges that tie what was seen from `keyframe` on to anything
  /// older. Returns the tracks that it split off.
  std::set<ObjectId> untie_since(int keyframe);
  /// Requires the graph of the epoch that ends. The `remembered` keyframes may be revisited later.
  void end_epoch(const std::set<int>& remembered = {});

  [[nodiscard]] std::vector<Stretch> unconfirmed_stretches() const;
  /// Whether the start is unknown, and no stretch has been confirmed.
  [[nodiscard]] bool is_frame_unknown() const;
  /// Whether an object of an earlier deployment has been found again.
  [[nodiscard]] bool is_tied_to_map() const;
  /// Of a keyframe's pose in the map's frame. None if nothing ties it to that frame.
  [[nodiscard]] std::optional<PoseCovariance> pose_covariance(int keyframe) const;
  [[nodiscard]] std::optional<FrameError> frame_error_of(ObjectId id) const;

  /// An object of the graph or of the long-term map.
  [[nodiscard]] Landmark landmark(ObjectId id);
  [[nodiscard]] const Ellipsoid& ellipsoid(ObjectId id) const;
  /// Fits the object to its boxes if it has gained enough of them since it last was.
  void refit_if_due(ObjectId id);
  /// For when objects have been turned, or have lost boxes.
  void forget_fits() { fits_.clear(); }

  /// The stretch in which the object was first seen; none if that is confirmed, or the object is
  /// mapped. Objects can be compared without a search for the place only if this is the same.
  [[nodiscard]] std::optional<int> unconfirmed_stretch_of(ObjectId id) const;

  /// From the object's surroundings to where the paths begin.
  [[nodiscard]] std::optional<Drift> drift_from(ObjectId id,
                                                const PoseUncertainty::Paths& paths) const;
  /// The covariance that a drift gives to a point.
  [[nodiscard]] Eigen::Matrix3d covariance_at(const Eigen::Vector3d& point,
                                              const Drift& drift) const;

  /// The distance from which the class is usually seen. It is the site's scale. None for a class
  /// that has not been seen.
  [[nodiscard]] std::optional<double> sight_m(const std::string& label) const;
  /// Brings `sight_m` up to date.
  void measure_sight();

  /// For each of these objects of the graph.
  [[nodiscard]] std::vector<Clutter> clutter_of(const std::vector<ObjectId>& ids);

  FactorGraph& graph;
  SitePrior& prior;
  ObjectTracks tracks;
  Placement placement;
  PoseUncertainty uncertainty;
  OdometryBelief odometry;
  int frames_adopted = 0;  ///< How often a later stretch has taken over the map's frame.

 private:
  struct Fit {
    std::size_t boxes = 0;
    Eigen::Matrix3d centre_covariance;
    double log_height_variance = 0;
    std::vector<std::string> other_labels;
  };

  [[nodiscard]] bool is_fit_due(ObjectId id) const;

  std::map<ObjectId, Fit> fits_;
  std::map<std::string, double> sights_m_;
};

/// Whether the object is known to be one that an earlier deployment, epoch or pass has seen.
inline bool is_tied(const Object& object) {
  return object.long_term || object.closes_loop;
}

inline int first_seen(const Object& object) {
  return object.boxes.front().keyframe;
}

inline int last_seen(const Object& object) {
  return object.boxes.back().keyframe;
}

}  // namespace cairn
