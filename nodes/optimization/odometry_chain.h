#pragma once

#include "core/mapping/association/deployment_belief.h"
#include "nodes/optimization/keyframe_input.h"
#include "nodes/optimization/odometry_scale.h"
#include "nodes/optimization/optimizer_options.h"

namespace cairn {

/// Appends the odometry's motions to the graph, at one scale and each with its covariance.
class OdometryChain {
 public:
  OdometryChain(const OptimizerOptions& options, DeploymentBelief& belief)
      : options_(options), belief_(belief) {}

  void append(const KeyframeInput& input);

  /// Brings all motions to the tracker's latest scale if they are off by more than this share,
  /// unless a map gives the scale. Returns whether it did; the poses then need adjusting.
  bool rescale(double tolerated_share);

  /// Call it after a place has been adjusted. If the map's first one speaks for the calibrated
  /// scale, that is held from then on, and true is returned; the poses then need adjusting.
  bool trust_calibration_if_borne_out();
  /// What has been learnt of the odometry's bias becomes its prior.
  void end_epoch();

  [[nodiscard]] OdometryBiasPrior bias_prior() const;
  [[nodiscard]] OdometrySource source() const { return source_; }
  [[nodiscard]] const Pose& odom_from_latest() const { return odom_from_latest_; }

 private:
  void expect_motions_from(OdometrySource source);

  const OptimizerOptions& options_;
  DeploymentBelief& belief_;
  OdometrySource source_ = OdometrySource::kOutside;
  OdometryScale scale_;
  OdometryBiasPrior bias_prior_;
  std::optional<double> calibrated_scale_variance_;  ///< While the calibration is in doubt.
  Pose odom_from_latest_ = Pose::Identity();
};

}  // namespace cairn
