#pragma once

#include <optional>

#include <map>
#include "core/estimation/noise_model.h"
#include "core/estimation/odometry_model.h"
#include "core/geometry/pose_covariance.h"
#include "nodes/outputs/continuous_odometry.h"
#include "schemas/estimate.pb.h"
#include "schemas/features.pb.h"
#include "schemas/live_pose.pb.h"

namespace cairn {

/// Carries the optimiser's latest estimate forward to each frame, with its covariance and what it
/// rests on. The estimate comes late, so a loss of tracking is heeded here first.
class LivePoseFilter {
 public:
  /// Until this or `correct` is called, the robot may be anywhere.
  void start(const msg::SitePrior& prior);
  void correct(const msg::Estimate& estimate);
  /// A frame that could not be read has no odometry, and keeps the pose before it.
  msg::LivePose advance(std::int64_t t_ns, const std::optional<msg::Odometry>& odometry);

 private:
  [[nodiscard]] PoseCovariance tracked_covariance() const;
  PoseCovariance weak_covariance(const msg::Odometry& odometry);
  void write_motion(const Pose& map_from_body, const std::optional<msg::Odometry>& odometry,
                    msg::LivePose& pose) const;

  Pose map_from_odom_ = Pose::Identity();
  bool unlocalized_ = true;
  msg::Placed placed_ = msg::no;
  // At the estimate's keyframe:
  std::uint32_t estimate_keyframe_ = 0;
  Pose odom_from_estimate_ = Pose::Identity();
  PoseCovariance covariance_ = anywhere_covariance();
  PoseCovariance covariance_per_m_ =
      isotropic_covariance(NoiseModel().odometry_sigma_m, NoiseModel().odometry_sigma_rad);

  Pose odom_from_body_ = Pose::Identity();
  std::uint32_t keyframe_ = 0;
  ContinuousOdometry continuous_;
  std::map<std::uint32_t, PoseCovariance> weak_keyframes_;
  // At the latest frame that was tracked:
  std::optional<std::int64_t> tracked_t_ns_;
  double speed_m_per_s_ = 0;

  /// The keyframe with which tracking began anew, and the covariance of the guess that led to it.
  std::uint32_t restart_keyframe_ = 0;
  PoseCovariance restart_covariance_ = PoseCovariance::Zero();
  Pose odom_from_restart_ = Pose::Identity();
};

}  // namespace cairn
