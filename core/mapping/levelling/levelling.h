#pragma once

#include "core/mapping/association/deployment_belief.h"

namespace cairn {

/// What one keyframe says of which way is up.
struct UpNews {
  std::optional<UpMeasurement> by_gravity{};
  std::optional<UpMeasurement> by_ground{};
  bool withdraws_gravity = false;  ///< All that gravity has said so far was wrong.
};

/// Turns a deployment about its start until its z points up: by gravity, or else by the ground
/// near the start, or else by its objects. It does so only while nothing else has fixed the frame.
///
/// A piece that is not joined to the start has only a guessed attitude, so its own ground levels
/// it. Whatever the frame, it keeps `FactorGraph::up`, against which gravity bounds roll and pitch.
class Levelling {
 public:
  enum class Source { kGravity, kGround, kObjects };
  struct Outcome {
    Source source = Source::kGravity;
    Eigen::Vector3d up_at_start = Eigen::Vector3d::UnitZ();  ///< Along the body's axes.
  };

  explicit Levelling(DeploymentBelief& belief) : belief_(belief) {}

  /// For the latest keyframe. Like `finish`, it returns whether it has turned the graph, whose
  /// objects then need adjusting.
  bool add(const UpNews& news);
  /// With all the evidence, however little that changes.
  bool finish();
  /// Call it before each global adjustment.
  void update_up();
  void end_epoch();

  /// Nothing unless something has shown which way is up.
  [[nodiscard]] const std::optional<Outcome>& outcome() const { return outcome_; }

 private:
  void add_gravity(const UpMeasurement& measured);
  [[nodiscard]] bool may_turn() const;
  [[nodiscard]] Eigen::Vector3d assumed_up() const;
  [[nodiscard]] Eigen::Vector3d gravity_sum(int piece) const;
  [[nodiscard]] std::optional<Outcome> by_gravity() const;
  [[nodiscard]] std::optional<Outcome> by_ground() const;
  [[nodiscard]] std::optional<Eigen::Vector3d> ground_normal(int piece) const;
  bool level_piece(int piece);
  bool turn_to(const std::optional<Outcome>& outcome, double tolerated_rad);

  DeploymentBelief& belief_;
  std::vector<std::pair<int, Eigen::Vector3d>> grounds_;  ///< By keyframe, along its axes.
  std::optional<std::int64_t> gravity_t_ns_;
  double gravity_sigma_rad_ = 0;
  Eigen::Vector3d earlier_sum_ = Eigen::Vector3d::Zero();  ///< Of ended epochs.
  bool has_epoch_ended_ = false;
  std::optional<Outcome> outcome_;
};

}  // namespace cairn
