#pragma once

#include <vector>

#include "core/mapping/association/associator.h"
#include "core/mapping/association/hindsight.h"
#include "core/mapping/association/pose_hint.h"
#include "core/mapping/association/trusted_front_end.h"
#include "nodes/optimization/adjuster.h"
#include "nodes/optimization/lens_correction.h"

namespace cairn {

/// What has happened since it was last asked for.
struct OptimizerCounts {
  int moving_objects = 0;
  int oversized_objects = 0;
  int tracks_split = 0;
  int failed_adjustments = 0;
  bool has_undecided_loop = false;
};

/// The back end, and the one owner of the map's state. It builds the factor graph keyframe by
/// keyframe, associates objects, adjusts locally and globally on the way, and refines at the end.
class Optimizer {
 public:
  Optimizer(const OptimizerOptions& options, SitePrior prior, Rig rig);
  Optimizer(const Optimizer&) = delete;
  Optimizer& operator=(const Optimizer&) = delete;

  /// Returns whether there is a new estimate.
  bool add_keyframe(const KeyframeInput& input);
  /// Requires a keyframe.
  void add_objects(const ObjectInput& input);

  /// Requires a keyframe.
  HintEffect take_hint(PoseHint hint);

  /// The final refinement, with all associations made again. Returns the features for the map's
  /// covariances.
  std::vector<int> refine(bool ends_run = true);
  /// Gives each new object the error that it shares with its neighbours, for the map.
  void note_frame_errors();
  /// Moves unconfirmed stretches to where they probably are. No map may be made afterwards.
  void guess_unconfirmed_poses();

  /// Summarises the graph's objects as priors, and starts afresh from its last keyframe. Returns
  /// the summary. Objects that only unconfirmed stretches saw are in it, but are not kept. With
  /// `holds_map`, nothing is summarised or kept.
  LongTermMap start_next_epoch();

  [[nodiscard]] bool holds_map() const { return options_.holds_map; }
  [[nodiscard]] const FactorGraph& graph() const { return graph_; }
  [[nodiscard]] const SitePrior& prior() const { return prior_; }
  [[nodiscard]] const DeploymentBelief& belief() const { return belief_; }
  /// Those of the current epoch, by objects and by features, in the order of their keyframes.
  [[nodiscard]] std::vector<RecognizedPlace> places() const;
  [[nodiscard]] int places_taken_back() const { return places_.taken_back() + views_.taken_back(); }
  [[nodiscard]] const std::optional<Levelling::Outcome>& level() const {
    return levelling_.outcome();
  }
  [[nodiscard]] bool is_contradiction_pending() const {
    return associator_.is_contradiction_pending();
  }
  [[nodiscard]] Pose map_from_odom() const;
  [[nodiscard]] const Pose& odom_from_latest() const { return odometry_.odom_from_latest(); }
  [[nodiscard]] int latest_outliers() const { return adjuster_.latest_outliers(); }
  OptimizerCounts take_counts();
  [[nodiscard]] std::optional<LensCorrection> lens_correction() const { return lens_correction_; }

 private:
  LongTermMap summarize_epoch();
  std::map<ObjectId, Object> take_out_own_objects();
  void add_motion(const KeyframeInput& input);
  void add_features(const std::vector<TrackObservation>& observations);
  void take_box_noise(const BoxNoise& stated);
  void take_box_delay(std::int64_t delay_ns);
  bool decide_on_views();
  void associate_since_last_place();
  void associate();
  bool take_has_news();

  void remeasure_motions();
  bool revise_associations(bool ends_run);
  void refit_new_objects();
  void remove_unsound_objects();
  bool associate_again(const Stretch& keyframes);

  OptimizerOptions options_;
  SitePrior prior_;
  FactorGraph graph_;
  DeploymentBelief belief_{graph_, prior_};
  RecognizedPlaces places_{belief_};
  DecisionRules rules_{options_};
  Associator associator_{belief_, places_, rules_};
  Hindsight hindsight_{belief_, places_, rules_};
  FeaturePlaces views_{belief_, rules_};
  Levelling levelling_{belief_};
  TrustedFrontEnd trusted_{belief_};
  FeatureTracks tracks_;
  OdometryChain odometry_{options_, belief_};
  Adjuster adjuster_{options_, belief_, odometry_, tracks_, levelling_};
  std::int64_t box_delay_ns_ = 0;
  ObjectId next_track_ = 0;
  // What was seen before a hint that overruled the robot must not pull it back.
  ObjectId first_heeded_track_ = 0;
  int first_heeded_keyframe_ = 0;
  int associated_again_until_ = 0;
  bool has_new_placement_ = false;
  OptimizerCounts counts_;
  std::optional<LensCorrection> lens_correction_;
};

}  // namespace cairn
