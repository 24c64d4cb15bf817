#pragma once

#include <deque>
#include "core/geometry/pose.h"

namespace cairn {

/// Odometry that never jumps, as a controller needs it, with its velocity. A tracker's own jumps
/// when it finds its features again after coasting on a guess.
class ContinuousOdometry {
 public:
  using Velocity = Eigen::Matrix<double, 6, 1>;  ///< Along the body's axes; the shift comes first.

  void add(std::int64_t t_ns, const Pose& odom_from_body, bool is_measured);

  /// These require a pose.
  [[nodiscard]] const Pose& odom_from_body() const { return recent_.back().second; }
  [[nodiscard]] Velocity velocity() const;
  /// The motion that the velocity is the mean of, and how long it took.
  [[nodiscard]] Pose recent_motion() const {
    return recent_.front().second.inverse() * odom_from_body();
  }
  [[nodiscard]] double recent_s() const {
    return 1e-9 * static_cast<double>(recent_.back().first - recent_.front().first);
  }

 private:
  std::deque<std::pair<std::int64_t, Pose>> recent_;
  Pose continuous_from_odom_ = Pose::Identity();
  bool was_measured_ = true;
};

}  // namespace cairn
