#pragma once

#include <map>
#include <vector>

#include "nodes/object_frontend/candidates.h"
#include "nodes/object_frontend/known_objects.h"
#include "nodes/object_frontend/place_recognition.h"

namespace cairn {

struct ObjectFrontendOptions : CandidateOptions, DriftModel, PlaceRecognitionOptions {
  int min_observations = 4;
  double centre_sigma_share = 0.15;
  double max_centre_sigma_share = 0.7;
  double max_error_per_box = 6;
};

/// What one keyframe adds to the factor graph.
struct Associations {
  std::map<ObjectId, Object> new_objects;  ///< Their ellipsoids are in the keyframe's frame.
  std::vector<std::pair<ObjectId, BoxObservation>> boxes;
  std::optional<Relocalization> relocalization;
  std::vector<ObjectId> glimpsed;  ///< Mapped objects that a rejected one seems to have been.
  int rejected = 0;                ///< Pending objects that were dropped without being admitted.
};

/// Follows boxes as candidates, and once a candidate's estimate is good merges it into a known
/// object or admits it as a new one.
class ObjectFrontend {
 public:
  ObjectFrontend(const ObjectFrontendOptions& options, const SitePrior& prior, Rig rig);

  /// `after_loss` says that the motion from the keyframe before is a guess.
  Associations add_keyframe(const Pose& odom_from_body, const std::vector<Sighting>& detections,
                            bool after_loss = false);

  /// Decides on the objects that are still pending.
  Associations finish();

  /// Takes the optimiser's results as of `keyframe`, unless a relocalisation has outdated them.
  void correct(int keyframe, const Pose& map_from_odom,
               const std::map<ObjectId, Ellipsoid>& objects);

 private:
  using Key = Candidates::Key;

  void try_to_admit(Key key, double max_sigma_share, Associations& associations);
  void remember(Key key);
  void relocalize(Associations& associations);
  void send_boxes(Key key, Associations& associations);
  void close_candidates(bool all, Associations& associations);
  void note_glimpses(Key key, Associations& associations) const;
  [[nodiscard]] double centre_sigma_share(Key key) const;
  [[nodiscard]] std::set<ObjectId> objects_seen_beside(Key key) const;

  ObjectFrontendOptions options_;
  Candidates candidates_;
  KnownObjects known_;
  PlaceRecognition places_;
  int relocalized_at_ = 0;
  Pose map_from_odom_;
  Pose odom_from_body_ = Pose::Identity();
};

}  // namespace cairn
