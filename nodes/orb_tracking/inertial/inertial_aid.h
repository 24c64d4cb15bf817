#pragma once

#include "nodes/orb_tracking/inertial/imu_check.h"
#include "nodes/orb_tracking/inertial/inertial_filter.h"

namespace cairn {

/// Where the IMU puts the camera.
struct InertialPrediction {
  Pose odom_from_camera = Pose::Identity();
  PoseCovariance covariance =
      PoseCovariance::Zero();  ///< Since the last pose, along the camera's axes.
  /// Of the position since the images last showed it, which may be several placed poses ago.
  double unseen_sigma_m = 0;
};

/// What an IMU adds to the tracker. It predicts nothing until it has been compared with the images,
/// and nothing more once they have refuted it.
///
/// For each frame, call `advance`, and then `observe` or `place` if the frame has a pose.
class InertialAid {
 public:
  explicit InertialAid(Pose body_from_camera) : body_from_camera_(std::move(body_from_camera)) {}

  /// Samples that are no later than those before are ignored.
  void add(const Pose& body_from_imu, const std::vector<ImuSample>& samples);

  void advance(std::int64_t t_ns);
  [[nodiscard]] std::optional<InertialPrediction> prediction() const;

  /// The covariance is along the camera's axes. A weak pose is not held against the IMU.
  void observe(const Pose& odom_from_camera, const PoseCovariance& covariance, bool is_weak);
  /// New tracks start from this guess.
  void place(const Pose& odom_from_camera);

  /// At the latest pose, along the body's axes.
  [[nodiscard]] std::optional<UpMeasurement> up() const;
  /// Whether the IMU was refuted before it had been borne out for long.
  [[nodiscard]] bool was_never_right() const;
  /// For the end of a run.
  [[nodiscard]] std::optional<std::string> warning() const;

 private:
  [[nodiscard]] bool is_stuck(const ImuSample& sample) const;
  void note_pose(const Pose& odom_from_imu);
  [[nodiscard]] bool is_doubtful(const Eigen::Vector3d& up_in_body) const;

  Pose body_from_camera_;
  Pose camera_from_imu_ = Pose::Identity();
  ImuSamples samples_;
  ImuCheck check_;
  std::optional<InertialFilter> filter_;
  std::int64_t t_ns_ = 0;
  bool is_measured_ = false;                           ///< The latest step.
  Pose odom_from_observed_ = Pose::Identity();         ///< The IMU at the latest pose.
  Eigen::Vector3d coasted_ = Eigen::Vector3d::Zero();  ///< Where it would be at a steady velocity.
  Eigen::Vector3d observed_velocity_ = Eigen::Vector3d::Zero();
  double placed_sigma_m_ = 0;
  std::optional<std::int64_t> first_t_ns_;
  std::int64_t refuted_t_ns_ = 0;
  std::optional<std::int64_t> borne_out_t_ns_;
  bool has_told_gravity_ = false;
};

}  // namespace cairn
