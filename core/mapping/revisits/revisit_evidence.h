#pragma once

#include "core/mapping/association/deployment_belief.h"

namespace cairn {

/// Two views that look alike, and what that says if they show the same place.
struct ViewMatch {
  Revisit revisit;
  int points = 0;
  double sight_m = 1;  ///< The median distance of those points.
  /// Of the same place against a look-alike, by what was and was not found in the view.
  double log_likelihood_ratio = 0;
};

/// What moves the later keyframe to where the revisit has it, along the map's axes.
Pose correction_of(const FactorGraph& graph, const Revisit& revisit);

/// Look-alikes are not spread evenly, so even a pose that fits exactly leaves room for one.
constexpr double kMaxRatioOfPose = 100;

/// Sets one match against the belief, and against other matches.
class MatchTest {
 public:
  /// Both must outlive it, and stay as they are.
  MatchTest(const DeploymentBelief& belief, const ViewMatch& match);

  /// Of the same place against a look-alike, by how far the match would move the robot.
  [[nodiscard]] double log_ratio_of_pose() const;
  /// The same for each of the odometry's noise factors, as probabilities if it is the same place.
  [[nodiscard]] OdometryBelief::Weights noise_weights() const;
  /// Whether the belief has the robot there already, so that nothing is at stake.
  [[nodiscard]] bool was_known() const;
  /// Whether it would move what the robot sees by too little to matter.
  [[nodiscard]] bool is_harmless() const;
  /// Whether it is clearly surer than the belief. If not, it could only add its own errors.
  [[nodiscard]] bool is_informative() const;

  enum class Relation {
    kSupports,     ///< Both are right or both are wrong.
    kContradicts,  ///< One at most is right.
    kUnrelated,
  };
  [[nodiscard]] Relation relation_to(const Revisit& other) const;

 private:
  /// Of the later keyframe against the earlier, with the match's own.
  [[nodiscard]] PoseCovariance covariance(double noise_factor) const;
  [[nodiscard]] OdometryBelief::Weights densities() const;

  const DeploymentBelief& belief_;
  const ViewMatch& match_;
  PoseUncertainty::Paths from_later_;
  PoseUncertainty::Paths from_earlier_;
  PoseError error_;
};

/// What the matches of one place say together.
struct ViewEvidence {
  double log_likelihood_ratio = 0;
  double views = 0;  ///< How many distinct ones they amount to.
};

/// A view counts as far as it shows something else than the better ones.
ViewEvidence joint_evidence(const FactorGraph& graph, std::vector<ViewMatch> matches);

}  // namespace cairn
