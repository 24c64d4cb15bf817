#pragma once

#include <map>
#include <vector>

#include "nodes/object_frontend/candidates.h"
#include "nodes/object_frontend/known_objects.h"

namespace cairn {

struct ObjectFrontendOptions : CandidateOptions, DriftModel {
  int min_observations = 4;
  double centre_sigma_share = 0.15;
  double max_centre_sigma_share = 0.7;
  double max_error_per_box = 6;
};

/// What one keyframe adds to the factor graph.
struct Associations {
  std::map<ObjectId, Object> new_objects;  ///< Their ellipsoids are in the keyframe's frame.
  std::vector<std::pair<ObjectId, BoxObservation>> boxes;
  int rejected = 0;  ///< Pending objects that were dropped without being admitted.
};

/// Follows boxes as candidates, and once a candidate's estimate is good merges it into a known
/// object or admits it as a new one.
class ObjectFrontend {
 public:
  ObjectFrontend(const ObjectFrontendOptions& options, const SitePrior& prior, Rig rig);

  Associations add_keyframe(const Pose& odom_from_body, const std::vector<Sighting>& detections);

  /// Decides on the objects that are still pending.
  Associations finish();

  /// Takes the optimiser's latest results.
  void correct_odometry(const Pose& map_from_odom) { map_from_odom_ = map_from_odom; }
  void correct_object(ObjectId id, const Ellipsoid& ellipsoid) { known_.update(id, ellipsoid); }

 private:
  using Key = Candidates::Key;

  void try_to_admit(Key key, double max_sigma_share, Associations& associations);
  void send_boxes(Key key, Associations& associations);
  void close_candidates(bool all, Associations& associations);
  [[nodiscard]] double centre_sigma_share(Key key) const;
  [[nodiscard]] std::set<ObjectId> objects_seen_beside(Key key) const;

  ObjectFrontendOptions options_;
  Candidates candidates_;
  KnownObjects known_;
  Pose map_from_odom_;
  Pose odom_from_body_ = Pose::Identity();
};

}  // namespace cairn
