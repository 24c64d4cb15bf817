#include "nodes/sources/odometry_schedule.h"

#include <algorithm>

namespace cairn {
namespace {

/// Times this close are one instant, rounded differently by two programs.
constexpr std::int64_t kSameInstantNs = 100'000;

std::vector<OdometryTick> merge_detection_times(const Trajectory& odometry,
                                                const std::vector<std::int64_t>& detections_ns) {
  std::vector<OdometryTick> ticks;
  auto detection = std::ranges::lower_bound(detections_ns, odometry[0].t_ns - kSameInstantNs);
  const auto next_is_before = [&](std::int64_t t_ns) {
    return detection != detections_ns.end() && *detection < t_ns;
  };
  for (std::size_t i = 0; i < odometry.size(); ++i) {
    const StampedPose& after = odometry[i];
    for (; next_is_before(after.t_ns - kSameInstantNs); ++detection) {
      if (*detection - ticks.back().t_ns < kSameInstantNs) continue;
      const StampedPose& before = odometry[i - 1];
      const double share = static_cast<double>(*detection - before.t_ns) /
                           static_cast<double>(after.t_ns - before.t_ns);
      ticks.push_back({*detection, interpolate(before.pose, after.pose, share), true});
    }
    ticks.push_back({after.t_ns, after.pose, next_is_before(after.t_ns + kSameInstantNs)});
    while (next_is_before(after.t_ns + kSameInstantNs)) ++detection;
  }
  return ticks;
}

void choose_keyframes(std::vector<OdometryTick>& ticks, const KeyframeSpacing& spacing) {
  const auto wait_ns = static_cast<std::int64_t>(spacing.detection_wait_s * 1e9);
  auto keyframe = ticks.begin();
  auto detected = ticks.begin();
  keyframe->is_keyframe = true;
  for (auto tick = ticks.begin() + 1; tick != ticks.end(); ++tick) {
    detected =
        std::ranges::find_if(std::max(detected, tick), ticks.end(), &OdometryTick::has_detections);
    const bool wait =
        detected != tick && detected != ticks.end() && detected->t_ns - tick->t_ns <= wait_ns;
    const Pose motion = keyframe->odom_from_body.inverse() * tick->odom_from_body;
    const bool due = motion.translation().norm() >= spacing.keyframe_distance_m ||
                     rotation_angle(motion) >= spacing.keyframe_angle_rad;
    tick->is_keyframe = due && !wait;
    if (tick->is_keyframe) keyframe = tick;
  }
}

}  // namespace

std::vector<OdometryTick> schedule_odometry(const Trajectory& odometry,
                                            const std::vector<std::int64_t>& detections_ns,
                                            const KeyframeSpacing& spacing) {
  if (odometry.empty()) return {};
  std::vector<OdometryTick> ticks = merge_detection_times(odometry, detections_ns);
  const Pose odom_from_world = odometry[0].pose.inverse();
  for (OdometryTick& tick : ticks) tick.odom_from_body = odom_from_world * tick.odom_from_body;
  choose_keyframes(ticks, spacing);
  return ticks;
}

}  // namespace cairn
