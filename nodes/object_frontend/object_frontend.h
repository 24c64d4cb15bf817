#pragma once

#include <functional>
#include <map>
#include <vector>

#include "nodes/object_frontend/box_matching.h"
#include "nodes/object_frontend/known_objects.h"
#include "nodes/object_frontend/local_estimation.h"

namespace cairn {

struct ObjectFrontendOptions : BoxMatchingOptions, DriftModel, NoiseModel {
  int min_observations = 4;
  int max_unseen_keyframes = 6;
  double border_margin_px = 6;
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

/// Follows boxes from keyframe to keyframe as candidates, estimates each in the odometry's frame,
/// and once an estimate is good merges it into a known object or admits it as a new one.
class ObjectFrontend {
 public:
  ObjectFrontend(const ObjectFrontendOptions& options, SitePrior prior, Rig rig);

  Associations add_keyframe(const Pose& odom_from_body, const std::vector<Sighting>& detections);

  /// Decides on the objects that are still pending.
  Associations finish();

  /// Takes the optimiser's latest results.
  void correct_odometry(const Pose& map_from_odom) { map_from_odom_ = map_from_odom; }
  void correct_object(ObjectId id, const Ellipsoid& ellipsoid) { known_.update(id, ellipsoid); }

 private:
  /// A run of boxes that show one thing. Its boxes and ellipsoid are `local_.objects` of its key.
  struct Candidate {
    std::vector<std::uint32_t> features{};  ///< Inside its latest box.
    std::size_t boxes_at_estimate = 0;
    std::size_t boxes_sent = 0;
    LocalEstimate estimate{};
    std::optional<ObjectId> object{};  ///< Pending until it is set.
  };

  [[nodiscard]] std::optional<Sighting> expect(ObjectId key, int camera) const;
  std::vector<ObjectId> follow(const std::vector<Sighting>& detections);
  bool estimate(ObjectId key);
  void try_to_admit(ObjectId key, double max_sigma_share, Associations& associations);
  void send_boxes(ObjectId key, Associations& associations);
  [[nodiscard]] double centre_sigma_share(ObjectId key) const;
  [[nodiscard]] std::set<ObjectId> objects_seen_beside(ObjectId key) const;
  void close_candidates(const std::function<bool(const Object&)>& has_ended,
                        Associations& associations);

  ObjectFrontendOptions options_;
  SitePrior prior_;
  KnownObjects known_;
  FactorGraph local_;  ///< Its "map" frame is the odometry's.
  std::map<ObjectId, Candidate> candidates_;
  ObjectId next_key_ = 0;
  Pose map_from_odom_;
};

}  // namespace cairn
