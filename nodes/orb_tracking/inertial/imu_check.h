#pragma once

#include <optional>
#include <string>
#include "nodes/orb_tracking/inertial/preintegration.h"

namespace cairn {

/// Sets what an IMU measures against the motion that the images show, over the latest seconds.
class ImuCheck {
 public:
  static constexpr std::int64_t kWindowNs = 8'000'000'000;

  /// Of a frame that was tracked well.
  void add(std::int64_t t_ns, const Pose& odom_from_imu);
  /// The next pose does not follow from the last.
  void interrupt() { is_interrupted_ = true; }

  /// Requires the samples of the window. It looks only now and then.
  void judge(const ImuSamples& samples);

  /// Whether it has been compared at all, and not refuted.
  [[nodiscard]] bool has_passed() const { return has_been_compared_ && !fault_; }
  /// Whether the turns, and the accelerations, have been lively enough to bear the IMU out.
  [[nodiscard]] bool do_turns_agree() const { return do_turns_agree_; }
  [[nodiscard]] bool do_accelerations_agree() const { return do_accelerations_agree_; }
  /// Its likely cause, with the remedy. It stays.
  [[nodiscard]] const std::optional<std::string>& fault() const { return fault_; }
  /// The same for a clock that is off, but by too little to matter in such gentle motion.
  [[nodiscard]] const std::optional<std::string>& flaw() const { return flaw_; }

 private:
  struct TrackedPose {
    std::int64_t t_ns = 0;
    Pose odom_from_imu;
    bool follows = false;  ///< From the one before.
  };

  void judge_size(const ImuSamples& samples);
  void judge_turns(const ImuSamples& samples);
  void judge_accelerations(const ImuSamples& samples);
  /// Runs of poses that follow from each other, at least this far apart.
  [[nodiscard]] std::vector<std::vector<const TrackedPose*>> spaced(std::int64_t spacing_ns) const;

  std::deque<TrackedPose> poses_;
  bool is_interrupted_ = true;
  std::optional<std::int64_t> judged_at_ns_;
  bool has_been_compared_ = false;
  bool do_turns_agree_ = false;
  bool do_accelerations_agree_ = false;
  std::optional<std::string> fault_;
  std::optional<std::string> flaw_;
};

}  // namespace cairn
