#include "nodes/orb_tracking/inertial/preintegration.h"

#include <algorithm>

namespace cairn {
namespace {

void integrate(const Eigen::Vector3d& turn_rate, const Eigen::Vector3d& acceleration, double step_s,
               const ImuNoise& noise, Preintegration& sum) {
  const Eigen::Matrix3d half_turn = rotation_of(turn_rate * step_s / 2);
  const Eigen::Matrix3d midway = sum.turn * half_turn;
  const Eigen::Vector3d gain = midway * acceleration * step_s;
  sum.seconds += step_s;
  sum.shift += (sum.velocity + gain / 2) * step_s;
  sum.velocity += gain;
  sum.turn = midway * half_turn;

  Eigen::Matrix<double, 9, 9> by_before = Eigen::Matrix<double, 9, 9>::Identity();
  by_before.block<3, 3>(3, 0) = -skew(gain) * step_s / 2;
  by_before.block<3, 3>(3, 6).diagonal().setConstant(step_s);
  by_before.block<3, 3>(6, 0) = -skew(gain);
  Eigen::Matrix<double, 9, 6> by_sample = Eigen::Matrix<double, 9, 6>::Zero();
  by_sample.block<3, 3>(0, 0) = midway * step_s;
  by_sample.block<3, 3>(3, 3) = midway * step_s * step_s / 2;
  by_sample.block<3, 3>(6, 3) = midway * step_s;
  Eigen::Vector<double, 6> variances;
  variances << Eigen::Vector3d::Constant(noise.turn_rate * noise.turn_rate / step_s),
      Eigen::Vector3d::Constant(noise.acceleration * noise.acceleration / step_s);
  sum.by_bias = by_before * sum.by_bias - by_sample;
  sum.covariance = by_before * sum.covariance * by_before.transpose() +
                   by_sample * variances.asDiagonal() * by_sample.transpose();
}

/// A knock is over between two samples, or is beyond the sensor's range, so its sum is not known.
ImuNoise with_shock(ImuNoise noise, const ImuSample& last, const ImuSample& next) {
  constexpr double kShockRadPerS = 3;
  constexpr double kShockMPerS2 = 30;
  const double root_s = std::sqrt(seconds_of(next.t_ns - last.t_ns));
  const double turn_jump = (next.turn_rate - last.turn_rate).norm();
  const double jump = (next.acceleration - last.acceleration).norm();
  if (turn_jump > kShockRadPerS) noise.turn_rate += turn_jump * root_s;
  if (jump > kShockMPerS2) noise.acceleration += jump * root_s;
  return noise;
}

}  // namespace

Preintegration preintegrate(const ImuSamples& samples, std::int64_t from_ns, std::int64_t to_ns,
                            const ImuBias& bias, const ImuNoise& noise) {
  // A sample says nothing of what happens further away than this, and anything may.
  constexpr std::int64_t kReachNs = 30'000'000;
  constexpr ImuNoise kUnmeasured{0.3, 2};
  Preintegration sum;
  auto after = std::ranges::upper_bound(samples, from_ns, {}, &ImuSample::t_ns);
  for (std::int64_t t_ns = from_ns; t_ns < to_ns;) {
    const ImuSample& next = after == samples.end() ? samples.back() : *after;
    const ImuSample& last = after == samples.begin() ? next : *std::prev(after);
    const std::int64_t end_ns = after == samples.end() ? to_ns : std::min(to_ns, next.t_ns);
    const std::int64_t middle_ns = t_ns + (end_ns - t_ns) / 2;
    const float share = &last == &next ? 0
                                       : static_cast<float>(seconds_of(middle_ns - last.t_ns) /
                                                            seconds_of(next.t_ns - last.t_ns));
    const bool is_measured = &last == &next ? std::abs(middle_ns - last.t_ns) < kReachNs
                                            : next.t_ns - last.t_ns < 2 * kReachNs;
    const Eigen::Vector3f turn_rate = last.turn_rate + share * (next.turn_rate - last.turn_rate);
    const Eigen::Vector3f acceleration =
        last.acceleration + share * (next.acceleration - last.acceleration);
    integrate(turn_rate.cast<double>() - bias.turn_rate,
              acceleration.cast<double>() - bias.acceleration, seconds_of(end_ns - t_ns),
              with_shock(is_measured ? noise : kUnmeasured, last, next), sum);
    if (!is_measured) sum.unmeasured_s += seconds_of(end_ns - t_ns);
    t_ns = end_ns;
    if (after != samples.end()) ++after;
  }
  return sum;
}

}  // namespace cairn
