#pragma once

#include "nodes/optimization/optimizer.h"

namespace cairn {

/// Keeps a deployment of any length in bounded memory by treating it as a run of short ones. When
/// an epoch ends, its keyframes are summarised as priors on its objects, just as for the long-term
/// map, and the next starts from its last pose.
class Epochs {
 public:
  Epochs(const OptimizerOptions& options, SitePrior prior, Rig rig);

  /// As in `Optimizer`, with keyframes numbered through the whole deployment. Observations from
  /// an epoch that has ended are dropped. `frame` is the keyframe's number among all frames.
  bool add_keyframe(KeyframeInput input, std::uint64_t frame);
  void add_objects(ObjectInput input);

  [[nodiscard]] bool is_full() const;
  /// Requires the current epoch to be refined. Returns the summary of its objects.
  LongTermMap start_next();

  [[nodiscard]] Optimizer& current() { return current_; }
  [[nodiscard]] const Optimizer& current() const { return current_; }
  /// The number, in the deployment, of the current epoch's keyframe 0.
  [[nodiscard]] int first_keyframe() const { return first_keyframe_; }
  [[nodiscard]] int keyframe_count() const;
  /// Of a keyframe of the current epoch.
  [[nodiscard]] std::uint64_t frame_of(int keyframe) const { return frames_.at(keyframe); }
  /// Names the stretch's piece throughout the deployment. All that lies in the map's frame, or is
  /// assumed to, is the `placed_piece`.
  [[nodiscard]] int piece_number(int stretch) const;
  [[nodiscard]] int placed_piece() const { return -current_.belief().frames_adopted; }

 private:
  void renumber(ObjectInput& input) const;

  int epoch_keyframes_;
  Optimizer current_;
  int first_keyframe_ = 0;
  std::optional<int> first_piece_;  ///< In which the epoch before ended.
  std::vector<std::uint64_t> frames_;
};

}  // namespace cairn
