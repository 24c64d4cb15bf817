#pragma once

#include <map>
#include <vector>

#include "nodes/object_frontend/box_delay.h"
#include "nodes/object_frontend/candidates.h"
#include "nodes/object_frontend/class_report.h"

namespace cairn {

struct ObjectFrontendOptions : CandidateOptions {
  int min_observations = 4;
  double centre_sigma_share = 0.15;
  double max_centre_sigma_share = 0.7;
  /// Small things need not be located more finely than the gaps between them.
  double min_object_size_m = 1.2;
  double max_error_per_box = 6;
  bool estimate_box_delay = true;
  bool relocalize = true;  ///< Passed on to the optimiser.
};

/// What one keyframe adds to the factor graph.
struct Associations {
  std::map<ObjectId, Object> new_objects;  ///< Their ellipsoids are in the keyframe's frame.
  std::vector<std::pair<ObjectId, BoxObservation>> boxes;
  std::vector<ObjectId>
      weakly_detected;  ///< Mapped objects that a rejected one seems to have been.
  int rejected = 0;     ///< Pending objects that were dropped without being admitted.
  int doubles = 0;      ///< Boxes that repeated another of their image.
};

/// Follows boxes as candidates, and admits each whose estimate is good as a track: a new object
/// with its boxes. Whether that is an object known already is for the optimiser to say.
class ObjectFrontend {
 public:
  /// For each track that is no object of its own, the object that it is part of, or none.
  using Fates = std::map<ObjectId, std::optional<ObjectId>>;

  ObjectFrontend(const ObjectFrontendOptions& options, const SitePrior& prior, Rig rig);

  /// Takes a keyframe's tracks, before the keyframe.
  void carry_boxes(std::int64_t t_ns, const std::vector<KeyframeTrack>& tracks) {
    candidates_.carry_boxes(t_ns, tracks);
  }
  /// The keyframe's pose is in the odometry's frame. `frames` are the detector's since the keyframe
  /// before. Without the period of the camera's frames, no delay of the boxes is looked for.
  Associations add_keyframe(Keyframe keyframe, std::vector<DetectorFrame> frames,
                            std::int64_t frame_period_ns = 0);

  /// Decides on the objects that are still pending.
  Associations finish();

  /// Takes the optimiser's latest word. There is no pose while the robot is not localised.
  void hear(const std::optional<Pose>& map_from_odom, Fates fates);
  /// Takes only which way is up, which is known even where the place is not.
  void stand_up(const Pose& map_from_odom);

  /// How long after their images the boxes are stamped, as far as is known.
  [[nodiscard]] std::int64_t box_delay_ns() const { return delay_.delay_ns(); }
  [[nodiscard]] const ClassReport& report() const { return report_; }

 private:
  using Key = Candidates::Key;

  struct MappedObject {
    ObjectId id;
    std::string label;
    Ellipsoid ellipsoid;
  };

  Verdict judge(Key key, double max_sigma_share);
  Verdict try_to_admit(Key key, double max_sigma_share, Associations& associations);
  void send_boxes(Key key, Associations& associations);
  void close_candidates(bool all, Associations& associations);
  void correct_delay();
  void note_height(Key key);
  void note_weak_detections(Key key, Associations& associations) const;
  [[nodiscard]] bool has_enough_boxes(Key key) const;
  [[nodiscard]] double centre_sigma_share(Key key) const;

  ObjectFrontendOptions options_;
  Candidates candidates_;
  BoxDelayEstimator delay_;
  ClassReport report_;
  std::int64_t frame_period_ns_ = 0;
  std::vector<MappedObject> mapped_;
  ObjectId next_id_;
  Fates fates_;
  std::optional<Pose> map_from_odom_;
  // Objects are fitted in the odometry's frame, turned so that they stand upright in it.
  Pose level_from_odom_ = Pose::Identity();
  Pose level_from_body_ = Pose::Identity();
};

}  // namespace cairn
