#pragma once

#include <numbers>
#include "nodes/optimization/epochs.h"
#include "tests/support/synthetic_graph.h"

namespace cairn {

/// Drives laps of 100 keyframes round a ring, with odometry that errs as a test says.
class RingDrive {
 public:
  static constexpr int kLap = 100;

  explicit RingDrive(SitePrior prior = {}, const OptimizerOptions& options = {})
      : epochs(options, std::move(prior), synthetic_rig()) {}

  [[nodiscard]] Pose truth(int keyframe) const {
    constexpr double kRadiusM = 16;
    const double angle = 2 * std::numbers::pi * keyframe / kLap;
    return make_pose(Eigen::Quaterniond(Eigen::AngleAxisd(angle, Eigen::Vector3d::UnitZ()) * tilt),
                     {kRadiusM * std::sin(angle), kRadiusM * (1 - std::cos(angle)), 0});
  }

  /// The next keyframe seems to stand against `earlier` as it truly does against `alike`.
  void will_match(int earlier, int alike, double log_likelihood_ratio = 5) {
    const int next = epochs.keyframe_count();
    input.views.matches.push_back(
        {{next, earlier, truth(alike).inverse() * truth(next), isotropic_covariance(0.01, 1e-3)},
         80,
         5,
         log_likelihood_ratio});
  }

  /// The next keyframe's motion is a guess, and a poor one.
  void lose_track() {
    input.after_loss = true;
    input.odom_from_body = input.odom_from_body * make_pose({1, 0, 0, 0.1}, {1, -2, 0});
  }

  void go(int keyframes = 1) {
    for (int i = 0; i < keyframes; ++i) {
      const int next = epochs.keyframe_count();
      if (next > 0)
        input.odom_from_body =
            input.odom_from_body * truth(next - 1).inverse() * truth(next) * step_error;
      input.t_ns = next * 500'000'000LL;
      input.views.is_remembered = true;
      if (feels_gravity) input.up.by_gravity = {truth(next).linear().row(2), 0.005};
      if (sees_ground) input.up.by_ground = {truth(next).linear().row(2), 0.03};
      epochs.add_keyframe(input, next);
      input = {input.odom_from_body};
      if (!epochs.is_full()) continue;
      epochs.current().refine(false);
      epochs.start_next();
    }
  }

  /// Each of the next keyframes matches the one so many before it, or else a look-alike.
  void go_matching(int keyframes, int back, int aside = 0, double log_likelihood_ratio = 5) {
    for (int i = 0; i < keyframes; ++i) {
      const int alike = epochs.keyframe_count() - back;
      will_match(alike + aside, alike, log_likelihood_ratio);
      go();
    }
  }

  [[nodiscard]] Pose error() const {
    return truth(epochs.keyframe_count() - 1).inverse() *
           epochs.current().graph().keyframes.back().map_from_body;
  }
  [[nodiscard]] double error_m() const { return error().translation().norm(); }
  [[nodiscard]] bool is_confirmed() const {
    const Placement& placement = epochs.current().belief().placement;
    return placement.is_confirmed(placement.latest());
  }

  Epochs epochs;
  KeyframeInput input;
  Pose step_error = Pose::Identity();
  Eigen::AngleAxisd tilt = Eigen::AngleAxisd::Identity();
  bool feels_gravity = false;
  bool sees_ground = false;
};

}  // namespace cairn
