#pragma once

#include <utility>
#include "core/estimation/two_phase.h"
#include "nodes/optimization/odometry_chain.h"

namespace cairn {

/// Decides when the graph is adjusted and which part of it, and has that solved.
///
/// A local adjustment moves the latest poses with their features. A global one leaves the features
/// out, and uses the motions that they have measured.
class Adjuster {
 public:
  Adjuster(const OptimizerOptions& options, DeploymentBelief& belief, const OdometryChain& odometry,
           const FeatureTracks& tracks, Levelling& levelling)
      : options_(options),
        belief_(belief),
        graph_(belief.graph),
        odometry_(odometry),
        tracks_(tracks),
        levelling_(levelling) {}

  void adjust_locally_if_due();
  void adjust_globally_if_due();
  void adjust_after_rescaling();
  /// After a loop or a relocalisation. False if the solver fails.
  bool adjust_after_jump();
  /// The same to convergence.
  bool adjust_finally();
  /// All poses, features and objects in one problem. Returns the features that it used.
  std::vector<int> adjust_jointly();

  /// Many robots start from a dock, far more exactly than objects could tell. Unless its sigma was
  /// stated, the start is taken as exact if that fits the objects about as well as any other.
  void hold_start_if_exact();

  /// Picks features from `first_keyframe` on, and gives them their points.
  std::vector<int> triangulated_features(int first_keyframe, int per_keyframe);

  void end_epoch() { keyframes_at_whole_adjustment_ = 0; }

  [[nodiscard]] int latest_outliers() const { return latest_outliers_; }
  // Each tells what has happened since it was last called.
  bool take_has_adjusted() { return std::exchange(has_adjusted_, false); }
  int take_failures() { return std::exchange(failures_, 0); }

 private:
  [[nodiscard]] bool is_drift_measured() const;
  Adjustment adjust(Scope scope, const TwoPhaseOptions& phases);
  Adjustment adjust_globally(int first_free, const SolveLimits& limits);
  bool adjust_everything(const SolveLimits& limits);
  std::vector<int> adjust_with_features(Scope scope, int features_per_keyframe, int min_boxes,
                                        const TwoPhaseOptions& phases);

  const OptimizerOptions& options_;
  DeploymentBelief& belief_;
  FactorGraph& graph_;
  const OdometryChain& odometry_;
  const FeatureTracks& tracks_;
  Levelling& levelling_;
  int keyframes_at_whole_adjustment_ = 0;
  int latest_outliers_ = 0;
  int failures_ = 0;
  bool has_adjusted_ = false;
};

}  // namespace cairn
