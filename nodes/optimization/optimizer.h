#pragma once

#include <vector>

#include "nodes/model/relocalization.h"
#include "nodes/model/site_prior.h"
#include "nodes/model/two_phase.h"
#include "nodes/optimization/feature_ledger.h"
#include "nodes/optimization/lens_correction.h"
#include "nodes/optimization/odometry_scale.h"

namespace cairn {

struct OptimizerOptions : NoiseModel, OutlierRules {
  bool visual_features = true;
  bool shape_priors = true;

  int local_interval = 5;
  int local_window = 7;
  int local_constant_poses = 2;
  int local_features = 60;
  int min_feature_keyframes = 3;
  int min_object_boxes = 5;
  int max_track_keyframes = 20;

  int global_interval = 20;
  int global_span = 120;

  bool first_pass_objects_pull = false;

  int final_features = 150;
  int final_span = 25;
  bool final_joint_adjustment = false;
  double max_lens_error = 0.01;
  double merge_drift_m = 0.2;

  int max_graph_keyframes = 2000;

  double checkpoint_interval_s = 0;
  int epoch_keyframes = 0;
};

struct ObjectInput {
  std::map<ObjectId, Object>
      new_objects{};  ///< Their ellipsoids are in the latest keyframe's frame.
  std::vector<std::pair<ObjectId, BoxObservation>> boxes{};
  std::optional<Relocalization> relocalization{};
};

struct KeyframeInput {
  Pose odom_from_body = Pose::Identity();
  bool after_loss = false;
  std::vector<TrackObservation> features{};
  ObjectInput objects{};
  double yardstick_m = 0;  ///< See `OdometryScale`.
};

/// The back end: builds the factor graph keyframe by keyframe, adjusts it locally and globally on
/// the way, and refines it after the deployment.
class Optimizer {
 public:
  Optimizer(const OptimizerOptions& options, SitePrior prior, Rig rig);

  /// Returns whether an adjustment ran.
  bool add_keyframe(const KeyframeInput& input);
  /// Requires a keyframe.
  void add_objects(const ObjectInput& input);

  /// The final refinement and object merging. Returns the features for the map's covariances.
  std::vector<int> refine();

  [[nodiscard]] const FactorGraph& graph() const { return graph_; }
  [[nodiscard]] const SitePrior& prior() const { return prior_; }
  [[nodiscard]] Pose map_from_odom() const;
  [[nodiscard]] const Pose& odom_from_latest() const { return odom_from_latest_; }
  [[nodiscard]] int latest_outliers() const { return latest_outliers_; }
  /// For each id that a merge ended, the id that took its boxes.
  [[nodiscard]] const std::map<ObjectId, ObjectId>& merges() const { return merges_; }
  [[nodiscard]] int moving_objects() const { return moving_objects_; }
  [[nodiscard]] std::optional<LensCorrection> lens_correction() const { return lens_correction_; }

 private:
  void extend_trajectory(const KeyframeInput& input);

  void correct_lens();
  void remove_moving_objects();

  std::vector<int> triangulated_features(int first_keyframe, const FeatureBudget& budget);
  [[nodiscard]] bool objects_pull_on_poses() const;
  void adjust(Scope scope, const TwoPhaseOptions& phases);
  void adjust_locally();
  void adjust_globally(int first_free, const SolveLimits& limits = {});
  std::vector<int> adjust_with_features(int first_free, int features_per_keyframe, int min_boxes,
                                        const TwoPhaseOptions& phases);
  [[nodiscard]] int first_pose_of_global_adjustment();

  OptimizerOptions options_;
  SitePrior prior_;
  FactorGraph graph_;
  FeatureLedger ledger_;
  OdometryScale scale_;
  Pose odom_from_latest_ = Pose::Identity();
  int keyframes_at_whole_adjustment_ = 0;
  int latest_outliers_ = 0;
  std::map<ObjectId, ObjectId> merges_;
  int moving_objects_ = 0;
  std::optional<LensCorrection> lens_correction_;
};

}  // namespace cairn
