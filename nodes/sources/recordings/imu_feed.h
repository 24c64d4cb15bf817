#pragma once

#include <deque>
#include <optional>
#include <string>
#include "core/geometry/imu_sample.h"
#include "core/geometry/pose.h"
#include "schemas/inertial.pb.h"

namespace cairn {

/// Holds an IMU's samples until the frames that they belong to have come.
class ImuFeed {
 public:
  /// Nothing is given out before this. The shift is as in `ImuMounting`.
  void mount(std::string origin, const Pose& body_from_imu, std::int64_t time_shift_ns);
  [[nodiscard]] bool is_mounted() const { return !origin_.empty(); }

  /// A recording's, in any order. Returns how many were dropped because their time repeats.
  std::size_t assign(std::vector<ImuSample> samples);
  /// A live one. If the time goes back, what came before is dropped.
  void add(const ImuSample& sample);

  /// Those for the frame at this time. A live run may drop that frame, so `repeats` gives the
  /// latest ones again.
  std::optional<msg::ImuSamples> take_until(std::int64_t t_ns, bool repeats);

  /// For the end of a run, if many frames had no samples.
  [[nodiscard]] std::optional<std::string> warning() const;

 private:
  std::string origin_;
  Pose body_from_imu_ = Pose::Identity();
  std::int64_t shift_ns_ = 0;
  std::deque<ImuSample> samples_;
  std::optional<std::int64_t> given_until_ns_;  ///< On the IMU's clock, as is the next.
  std::optional<std::int64_t> first_sample_ns_;
  std::int64_t first_frame_ns_ = 0;
  std::int64_t frames_ = 0;
  std::int64_t bare_frames_ = 0;
};

}  // namespace cairn
