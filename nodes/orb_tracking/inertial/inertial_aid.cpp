#include "nodes/orb_tracking/inertial/inertial_aid.h"

#include <fmt/format.h>

namespace cairn {
namespace {

double position_sigma_m(const PoseCovariance& covariance) {
  return std::sqrt(covariance.diagonal().tail<3>().mean());
}

}  // namespace

void InertialAid::add(const Pose& body_from_imu, const std::vector<ImuSample>& samples) {
  camera_from_imu_ = body_from_camera_.inverse() * body_from_imu;
  for (const ImuSample& sample : samples) {
    if ((samples_.empty() || sample.t_ns > samples_.back().t_ns) && !is_stuck(sample))
      samples_.push_back(sample);
  }
  while (!samples_.empty() && samples_.front().t_ns < samples_.back().t_ns - ImuCheck::kWindowNs)
    samples_.pop_front();
}

/// A driver that has lost its sensor sends zeros, or the last sample again. Only a simulated sensor
/// is so still, and that one has not been noisy before.
bool InertialAid::is_stuck(const ImuSample& sample) const {
  constexpr std::ptrdiff_t kNoisySamples = 10;
  const auto are_same = [](const ImuSample& one, const ImuSample& other) {
    return one.turn_rate == other.turn_rate && one.acceleration == other.acceleration;
  };
  if (std::ssize(samples_) < kNoisySamples) return false;
  return (are_same(sample, {}) || are_same(sample, samples_.back())) &&
         std::adjacent_find(samples_.end() - kNoisySamples, samples_.end(), are_same) ==
             samples_.end();
}

void InertialAid::advance(std::int64_t t_ns) {
  // After this long without samples, the filter knows nothing that is worth keeping.
  constexpr double kLongestGapS = 1;
  const std::int64_t before_ns = std::exchange(t_ns_, t_ns);
  if (!first_t_ns_) first_t_ns_ = t_ns;
  if (!filter_) return;
  const Preintegration step =
      preintegrate(samples_, before_ns, t_ns, filter_->bias(), filter_->noise());
  is_measured_ = step.unmeasured_s == 0;
  filter_->predict(step);
  coasted_ += observed_velocity_ * step.seconds;
  if (t_ns <= before_ns || step.unmeasured_s > kLongestGapS ||
      seconds_of(t_ns - samples_.back().t_ns) > kLongestGapS)
    filter_.reset();
}

std::optional<InertialPrediction> InertialAid::prediction() const {
  if (!filter_ || !is_measured_ || !check_.has_passed()) return std::nullopt;
  InertialPrediction predicted{filter_->odom_from_imu() * camera_from_imu_.inverse(),
                               transformed(camera_from_imu_, filter_->pose_covariance())};
  // Until lively motion has borne its axes out, whatever the IMU adds may be wrong.
  const Pose& now = filter_->odom_from_imu();
  predicted.covariance += isotropic_covariance(
      check_.do_accelerations_agree() ? 0 : (now.translation() - coasted_).norm(),
      check_.do_turns_agree() ? 0 : rotation_angle(odom_from_observed_.inverse() * now));
  // The steps between placed poses share their velocity's error, so their sigmas add.
  const double sigma_m = position_sigma_m(predicted.covariance);
  predicted.unseen_sigma_m = placed_sigma_m_ + sigma_m;
  predicted.covariance += isotropic_covariance(std::sqrt(2 * placed_sigma_m_ * sigma_m), 0);
  return predicted;
}

void InertialAid::observe(const Pose& odom_from_camera, const PoseCovariance& covariance,
                          bool is_weak) {
  constexpr std::int64_t kFirstSpanNs = 100'000'000;
  // Of the tracker's odometry after a metre, and of each pose beyond its stated covariance.
  constexpr double kDriftM = 0.002;
  constexpr double kDriftRad = 0.0003;
  constexpr double kJitterM = 0.001;
  constexpr double kJitterRad = 0.0003;
  if (samples_.empty() || check_.fault()) return;
  const Pose odom_from_imu = odom_from_camera * camera_from_imu_;
  const Pose step = odom_from_observed_.inverse() * odom_from_imu;
  placed_sigma_m_ = 0;
  if (filter_) {
    filter_->drift(random_walk_covariance(step, kDriftM, kDriftRad));
    filter_->correct(odom_from_imu, transformed(camera_from_imu_.inverse(), covariance) +
                                        isotropic_covariance(kJitterM, kJitterRad));
  } else if (std::abs(samples_.back().t_ns - t_ns_) < kFirstSpanNs) {
    filter_.emplace(odom_from_imu,
                    preintegrate(samples_, t_ns_ - kFirstSpanNs, t_ns_, {}, {}).velocity);
  }
  note_pose(odom_from_imu);
  if (is_weak) check_.interrupt();
  if (!is_weak) check_.add(t_ns_, odom_from_imu);
  check_.judge(samples_);
  if (!borne_out_t_ns_ && check_.do_turns_agree() && check_.do_accelerations_agree())
    borne_out_t_ns_ = t_ns_;
  has_told_gravity_ |= up().has_value();
  if (!check_.fault()) return;
  refuted_t_ns_ = t_ns_;
  filter_.reset();
}

void InertialAid::place(const Pose& odom_from_camera) {
  constexpr double kAdriftM = 3;
  check_.interrupt();
  if (!filter_) return;
  const std::optional<InertialPrediction> predicted = prediction();
  if (!predicted) {
    filter_.reset();
    return;
  }
  placed_sigma_m_ = predicted->unseen_sigma_m;
  filter_->place(odom_from_camera * camera_from_imu_);
  if (placed_sigma_m_ > kAdriftM) filter_->forget_velocity();
  note_pose(odom_from_camera * camera_from_imu_);
}

void InertialAid::note_pose(const Pose& odom_from_imu) {
  odom_from_observed_ = odom_from_imu;
  if (!filter_) return;
  coasted_ = filter_->odom_from_imu().translation();
  observed_velocity_ = filter_->velocity();
}

std::optional<UpMeasurement> InertialAid::up() const {
  if (!filter_ || check_.fault()) return std::nullopt;
  UpMeasurement up = filter_->up();
  up.in_body = (body_from_camera_ * camera_from_imu_).linear() *
               (odom_from_observed_.linear().transpose() * up.in_body);
  return is_doubtful(up.in_body) ? std::nullopt : std::optional(up);
}

/// Wrong axes put gravity sideways or upwards, and show only in lively motion.
bool InertialAid::is_doubtful(const Eigen::Vector3d& up_in_body) const {
  constexpr double kCosineOf60Degrees = 0.5;
  return up_in_body.z() < kCosineOf60Degrees && !borne_out_t_ns_ && !has_told_gravity_;
}

bool InertialAid::was_never_right() const {
  constexpr double kLongEnoughS = 60;
  return check_.fault() &&
         seconds_of(refuted_t_ns_ - borne_out_t_ns_.value_or(refuted_t_ns_)) < kLongEnoughS;
}

std::optional<std::string> InertialAid::warning() const {
  if (const std::optional<std::string>& fault = check_.fault()) {
    return fmt::format("the IMU disagrees with the images, and was left out{}: {}",
                       !was_never_right()
                           ? fmt::format(" from {:.1f} s into the run",
                                         seconds_of(refuted_t_ns_ - first_t_ns_.value_or(0)))
                           : "",
                       *fault);
  }
  if (const std::optional<std::string>& flaw = check_.flaw())
    return "the IMU was used, but " + *flaw;
  if (!filter_ || has_told_gravity_) return std::nullopt;
  return "the IMU says that the body lies on its side or its back, and there was too little motion "
         "to "
         "check that, so gravity was left out; check --imu-calibration and --mounting";
}

}  // namespace cairn
