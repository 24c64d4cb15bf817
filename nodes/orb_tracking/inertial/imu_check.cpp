#include "nodes/orb_tracking/inertial/imu_check.h"

#include <fmt/format.h>
#include <Eigen/SVD>
#include <algorithm>
#include <numbers>
#include "nodes/orb_tracking/inertial/inertial_filter.h"

namespace cairn {
namespace {

/// The same quantity at several times, as the images show it and as the IMU does.
class Comparison {
 public:
  void add(const Eigen::Vector3d& seen, const Eigen::Vector3d& felt) {
    ++count_;
    seen_ += seen;
    felt_ += felt;
    seen_squares_ += seen.squaredNorm();
    felt_squares_ += felt.squaredNorm();
    products_ += seen * felt.transpose();
  }

  [[nodiscard]] int count() const { return count_; }
  /// A bias or gravity.
  [[nodiscard]] Eigen::Vector3d offset() const { return (felt_ - seen_) / count_; }
  // Variances, and so without that offset.
  [[nodiscard]] double seen() const {
    return (seen_squares_ - seen_.squaredNorm() / count_) / count_;
  }
  [[nodiscard]] double felt() const {
    return (felt_squares_ - felt_.squaredNorm() / count_) / count_;
  }
  [[nodiscard]] double miss() const { return seen() + felt() - 2 * covariance().trace(); }
  /// The share of the variance that is explained if the IMU may be turned, mirrored and scaled.
  [[nodiscard]] double share_on_other_axes() const {
    return std::pow(covariance().jacobiSvd().singularValues().sum(), 2) / (seen() * felt());
  }

  /// `noise` is the sigma of a difference for an IMU that is right.
  [[nodiscard]] bool agrees(double noise) const {
    return seen() > 4 * noise * noise && miss() < seen() / 4;
  }
  /// Whether it would agree far better if it were turned, by more than a mounting's usual error.
  [[nodiscard]] bool is_askew(double noise) const {
    constexpr double kHarmlessRad = 0.09;
    const double miss_if_turned =
        seen() + felt() - 2 * covariance().jacobiSvd().singularValues().sum();
    return miss() > kHarmlessRad * kHarmlessRad * seen() + 4 * noise * noise &&
           miss() > 4 * miss_if_turned;
  }
  [[nodiscard]] bool disagrees(double noise) const {
    return miss() > seen() / 2 + 4 * noise * noise;
  }

 private:
  [[nodiscard]] Eigen::Matrix3d covariance() const {
    return (products_ - seen_ * felt_.transpose() / count_) / count_;
  }

  int count_ = 0;
  Eigen::Vector3d seen_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d felt_ = Eigen::Vector3d::Zero();
  double seen_squares_ = 0;
  double felt_squares_ = 0;
  Eigen::Matrix3d products_ = Eigen::Matrix3d::Zero();
};

constexpr int kMinTurnSteps = 8;

/// The turns that the images show, against the IMU's at any shift of its clock.
class TurnSteps {
 public:
  explicit TurnSteps(const ImuSamples& samples)
      : samples_(samples), sums_{Eigen::Vector4d::Zero()} {
    constexpr double kLongestStepS = 0.06;
    for (std::size_t i = 1; i < samples.size(); ++i) {
      const double step_s = seconds_of(samples[i].t_ns - samples[i - 1].t_ns);
      Eigen::Vector4d step;
      step << (samples[i].turn_rate + samples[i - 1].turn_rate).cast<double>() * step_s / 2,
          step_s > kLongestStepS ? step_s : 0;
      sums_.emplace_back(sums_.back() + step);
    }
  }

  void add(std::int64_t from_ns, std::int64_t to_ns, const Pose& motion) {
    steps_.emplace_back(from_ns, to_ns,
                        rotation_vector(motion.linear()) / seconds_of(to_ns - from_ns));
  }

  [[nodiscard]] Comparison compare(std::int64_t shift_ns) const {
    Comparison turns;
    for (const auto& [from_ns, to_ns, seen] : steps_) {
      if (const auto felt = mean(from_ns + shift_ns, to_ns + shift_ns)) turns.add(seen, *felt);
    }
    return turns;
  }

  [[nodiscard]] std::int64_t best_shift_ns() const {
    constexpr std::int64_t kStepNs = 5'000'000;
    constexpr std::int64_t kLongestNs = 500'000'000;
    const Comparison unshifted = compare(0);
    std::pair<double, std::int64_t> best{unshifted.miss(), 0};
    for (std::int64_t shift_ns = -kLongestNs; shift_ns <= kLongestNs; shift_ns += kStepNs) {
      const Comparison shifted = compare(shift_ns);
      if (shifted.count() >= std::max(kMinTurnSteps, 3 * unshifted.count() / 4))
        best = std::min(best, {shifted.miss(), shift_ns});
    }
    return best.second;
  }

 private:
  /// Nothing unless the samples cover that time.
  [[nodiscard]] std::optional<Eigen::Vector3d> mean(std::int64_t from_ns,
                                                    std::int64_t to_ns) const {
    if (from_ns < samples_.front().t_ns || to_ns >= samples_.back().t_ns) return std::nullopt;
    const Eigen::Vector4d sum = at(to_ns) - at(from_ns);
    if (sum[3] > 0) return std::nullopt;
    return sum.head<3>() / seconds_of(to_ns - from_ns);
  }

  [[nodiscard]] Eigen::Vector4d at(std::int64_t t_ns) const {
    const std::size_t after =
        std::ranges::upper_bound(samples_, t_ns, {}, &ImuSample::t_ns) - samples_.begin();
    const double share = seconds_of(t_ns - samples_[after - 1].t_ns) /
                         seconds_of(samples_[after].t_ns - samples_[after - 1].t_ns);
    return sums_[after - 1] + share * (sums_[after] - sums_[after - 1]);
  }

  const ImuSamples& samples_;
  /// Running sums of the turn rates, and of the time without samples.
  std::vector<Eigen::Vector4d> sums_;
  std::vector<std::tuple<std::int64_t, std::int64_t, Eigen::Vector3d>> steps_;
};

constexpr const char* kCheckAxes =
    "check --imu-calibration, which must lead from the IMU to the (left) camera, and the order and "
    "signs of the columns";

constexpr const char* kImagesMayBeWrong =
    "the images show hardly any of the motion that it feels. If something that moves with the "
    "camera "
    "fills the view, the poses are wrong, and it should be hidden with --mask; otherwise check "
    "that "
    "the IMU is of this recording, and fixed to the camera";

std::string cause_of_other_turns(const Comparison& turns) {
  constexpr double kOtherUnit = 5;
  constexpr double kMostlyExplained = 0.8;
  const double scale = std::sqrt(turns.felt() / turns.seen());
  const bool is_explained = turns.share_on_other_axes() > kMostlyExplained;
  if (scale > kOtherUnit && !is_explained) return kImagesMayBeWrong;
  if (scale > kOtherUnit)
    return fmt::format(
        "its turn rates are about {:.0f} times those in the images; give them in rad/s", scale);
  if (is_explained)
    return fmt::format("it turns about other axes than the images show; {}", kCheckAxes);
  return fmt::format(
      "it does not turn as the images do; check that it is of this recording and on the camera's "
      "clock. Also {}",
      kCheckAxes);
}

}  // namespace

void ImuCheck::add(std::int64_t t_ns, const Pose& odom_from_imu) {
  poses_.push_back({t_ns, odom_from_imu, !std::exchange(is_interrupted_, false)});
  while (poses_.front().t_ns < t_ns - kWindowNs) poses_.pop_front();
}

void ImuCheck::judge(const ImuSamples& samples) {
  const std::int64_t interval_ns = do_turns_agree_ ? 1'000'000'000 : 200'000'000;
  if (fault_ || poses_.empty() || samples.empty() ||
      (judged_at_ns_ && poses_.back().t_ns - *judged_at_ns_ < interval_ns))
    return;
  judged_at_ns_ = poses_.back().t_ns;
  judge_size(samples);
  if (!fault_) judge_turns(samples);
  if (!fault_) judge_accelerations(samples);
}

void ImuCheck::judge_size(const ImuSamples& samples) {
  constexpr std::int64_t kLeastSpanNs = 500'000'000;
  if (samples.back().t_ns - samples.front().t_ns < kLeastSpanNs) return;
  double sum = 0;
  for (const ImuSample& sample : samples) sum += sample.acceleration.norm();
  const double mean = sum / static_cast<double>(samples.size());
  if (mean > kGravityMPerS2 / 2 && mean < 2 * kGravityMPerS2) return;
  fault_ = fmt::format(
      "its accelerations average {:.3g}, and gravity is 9.81; give them in m/s^2, with gravity in "
      "them",
      mean);
}

void ImuCheck::judge_turns(const ImuSamples& samples) {
  constexpr std::int64_t kSpacingNs = 90'000'000;
  constexpr double kNoiseRadPerS = 0.008;
  constexpr double kHarmfulRadPerS = 0.05;
  constexpr double kLargestBiasRadPerS = 0.2;
  constexpr std::int64_t kHarmlessShiftNs = 15'000'000;
  TurnSteps steps(samples);
  for (const auto& run : spaced(kSpacingNs)) {
    for (std::size_t i = 1; i < run.size(); ++i)
      steps.add(run[i - 1]->t_ns, run[i]->t_ns,
                run[i - 1]->odom_from_imu.inverse() * run[i]->odom_from_imu);
  }
  Comparison turns = steps.compare(0);
  if (turns.count() < kMinTurnSteps) return;
  has_been_compared_ = true;
  const std::int64_t shift_ns = steps.best_shift_ns();
  const Comparison shifted = steps.compare(shift_ns);
  if (std::abs(shift_ns) > kHarmlessShiftNs && shifted.agrees(kNoiseRadPerS) &&
      turns.miss() > 4 * shifted.miss()) {
    (turns.miss() > kHarmfulRadPerS * kHarmfulRadPerS ? fault_ : flaw_) = fmt::format(
        "its clock is about {:.0f} ms {} the camera's; stamp both by one clock, or give "
        "timeshift_cam_imu in a Kalibr file with --imu-calibration",
        1e3 * seconds_of(std::abs(shift_ns)), shift_ns > 0 ? "ahead of" : "behind");
    turns = shifted;
  }
  if (!turns.is_askew(kNoiseRadPerS) && !shifted.is_askew(kNoiseRadPerS) &&
      !turns.disagrees(kNoiseRadPerS) && turns.offset().norm() < kLargestBiasRadPerS) {
    do_turns_agree_ |= turns.agrees(kNoiseRadPerS);
  } else if (turns.count() >= 2 * kMinTurnSteps) {
    fault_ = cause_of_other_turns(turns);
  }
}

/// Three poses give a mean acceleration, whatever the velocity was.
void ImuCheck::judge_accelerations(const ImuSamples& samples) {
  constexpr std::int64_t kSpacingNs = 290'000'000;
  constexpr int kMinTriples = 4;
  constexpr double kNoiseMPerS2 = 0.15;
  Comparison accelerations;
  for (const auto& run : spaced(kSpacingNs)) {
    Preintegration before;
    for (std::size_t i = 1; i < run.size(); ++i) {
      const Pose& from = run[i - 1]->odom_from_imu;
      const Pose& to = run[i]->odom_from_imu;
      // The images' own turn stands in for the gyroscope's bias.
      Preintegration step = preintegrate(samples, run[i - 1]->t_ns, run[i]->t_ns, {}, {});
      const Eigen::Vector3d bias =
          -rotation_vector(step.turn.transpose() * from.linear().transpose() * to.linear()) /
          step.seconds;
      step.shift = from.linear() * (step.shift + step.by_bias.block<3, 3>(3, 0) * bias);
      step.velocity = from.linear() * (step.velocity + step.by_bias.block<3, 3>(6, 0) * bias);
      if (i > 1 && before.unmeasured_s + step.unmeasured_s == 0) {
        const double span_s = (before.seconds + step.seconds) / 2;
        const Eigen::Vector3d first = from.translation() - run[i - 2]->odom_from_imu.translation();
        accelerations.add(
            ((to.translation() - from.translation()) / step.seconds - first / before.seconds) /
                span_s,
            (before.velocity + step.shift / step.seconds - before.shift / before.seconds) / span_s);
      }
      before = step;
    }
  }
  if (accelerations.count() < kMinTriples) return;
  do_accelerations_agree_ |= accelerations.agrees(kNoiseMPerS2);
  const bool has_gravity =
      std::abs(accelerations.offset().norm() - kGravityMPerS2) < kGravityMPerS2 / 6;
  if (accelerations.count() < 2 * kMinTriples ||
      (has_gravity && !accelerations.disagrees(kNoiseMPerS2)))
    return;
  fault_ = fmt::format(
      "it does not accelerate as the images do. The poses are wrong if a vehicle fills the view, "
      "or "
      "if the baseline or --depth-scale is; otherwise {}",
      kCheckAxes);
}

std::vector<std::vector<const ImuCheck::TrackedPose*>> ImuCheck::spaced(
    std::int64_t spacing_ns) const {
  constexpr std::int64_t kLongestNs = 600'000'000;
  std::vector<std::vector<const TrackedPose*>> runs;
  for (const TrackedPose& pose : poses_) {
    if (runs.empty() || !pose.follows || pose.t_ns - runs.back().back()->t_ns > kLongestNs) {
      runs.push_back({&pose});
    } else if (pose.t_ns - runs.back().back()->t_ns >= spacing_ns) {
      runs.back().push_back(&pose);
    }
  }
  return runs;
}

}  // namespace cairn
