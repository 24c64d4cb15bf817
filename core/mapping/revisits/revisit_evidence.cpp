#include "core/mapping/revisits/revisit_evidence.h"

#include <Eigen/Cholesky>
#include <numeric>

namespace cairn {
namespace {

/// The 99.9% point of the chi-square distribution with six degrees of freedom.
constexpr double kPoseGate = 22.5;
/// A pose is sharp if it places what is seen to within this share of its distance.
constexpr double kSharpShare = 0.05;

double squared_sigmas(const PoseError& error, const PoseCovariance& covariance) {
  return error.dot(covariance.ldlt().solve(error));
}

/// Up to a factor that all share.
double pose_density(const PoseError& error, const PoseCovariance& covariance) {
  return std::exp(-squared_sigmas(error, covariance) / 2) /
         std::sqrt(covariance.ldlt().vectorD().prod());
}

/// The squared share of its distance by which an error with these squares moves what is seen.
double squared_share(const PoseError& squares, double sight_m) {
  return squares.head<3>().sum() + squares.tail<3>().sum() / (sight_m * sight_m);
}

Revisit reversed(const Revisit& revisit) {
  return {revisit.earlier, revisit.keyframe, revisit.earlier_from_body.inverse(),
          transformed(revisit.earlier_from_body, revisit.covariance)};
}

}  // namespace

Pose correction_of(const FactorGraph& graph, const Revisit& revisit) {
  return graph.pose_of(revisit.earlier) * revisit.earlier_from_body *
         graph.pose_of(revisit.keyframe).inverse();
}

MatchTest::MatchTest(const DeploymentBelief& belief, const ViewMatch& match)
    : belief_(belief),
      match_(match),
      from_later_(belief.uncertainty.paths_from(match.revisit.keyframe)),
      from_earlier_(belief.uncertainty.paths_from(match.revisit.earlier)),
      error_(error_of(belief.graph.pose_of(match.revisit.keyframe).inverse() *
                      belief.graph.pose_of(match.revisit.earlier) *
                      match.revisit.earlier_from_body)) {}

double MatchTest::log_ratio_of_pose() const {
  constexpr double kChanceOfWildGuess = 0.1;
  const PoseCovariance believed = covariance(belief_.graph.odometry_noise_factor);
  // A look-alike stands in a row with its original, or anywhere on the site.
  const double in_a_row =
      pose_density(error_, believed + isotropic_covariance(2 * match_.sight_m, 0.05));
  const double anywhere =
      pose_density(error_, believed + isotropic_covariance(10 * match_.sight_m, 1.5));
  const OdometryBelief::Weights each = densities();
  double same = std::accumulate(each.begin(), each.end(), 0.0);
  const Placement& placement = belief_.placement;
  if (placement.piece_at(match_.revisit.keyframe) != placement.piece_at(match_.revisit.earlier))
    same = std::lerp(same, anywhere, kChanceOfWildGuess);
  const double ratio = 2 * same / (in_a_row + anywhere);
  return ratio > 0 ? std::log(std::min(ratio, kMaxRatioOfPose))
                   : -std::numeric_limits<double>::max();
}

OdometryBelief::Weights MatchTest::noise_weights() const {
  OdometryBelief::Weights weights = densities();
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (!(sum > 0)) return belief_.odometry.weights;
  for (double& weight : weights) weight /= sum;
  return weights;
}

bool MatchTest::was_known() const {
  const PoseCovariance believed = covariance(belief_.graph.odometry_noise_factor);
  return squared_sigmas(error_, believed) < kPoseGate &&
         squared_share(believed.diagonal(), match_.sight_m) < kSharpShare * kSharpShare &&
         is_harmless();
}

bool MatchTest::is_harmless() const {
  constexpr double kHarmlessShare = 0.02;
  return squared_share(error_.cwiseAbs2(), match_.sight_m) < kHarmlessShare * kHarmlessShare;
}

bool MatchTest::is_informative() const {
  constexpr double kClearlySurer = 4;
  // Revisits that tie each lap to every other make the adjustment's matrix dense. So beyond this
  // many, each must gain more.
  constexpr double kCheapRevisits = 100;
  const double crowding =
      std::max(static_cast<double>(belief_.graph.revisits.size()) / kCheapRevisits, 1.0);
  return covariance(belief_.graph.odometry_noise_factor).diagonal().tail<3>().sum() >
         kClearlySurer * crowding * crowding * match_.revisit.covariance.diagonal().tail<3>().sum();
}

MatchTest::Relation MatchTest::relation_to(const Revisit& other) const {
  // Two matches are compared through more odometry than either, which may be worse than is thought.
  constexpr double kSlack = 2;
  const Revisit& own = match_.revisit;
  const auto pieces = [&](const Revisit& revisit) {
    return std::pair(belief_.placement.piece_at(revisit.earlier),
                     belief_.placement.piece_at(revisit.keyframe));
  };
  const Revisit alike = pieces(other) == pieces(own) ? other : reversed(other);
  if (pieces(alike) != pieces(own)) return Relation::kUnrelated;

  const PoseUncertainty& uncertainty = belief_.uncertainty;
  const Drift drift = from_later_.from_keyframe(alike.keyframe);
  const PoseCovariance on_later_side = uncertainty.in_body(
      own.keyframe,
      belief_.odometry.covariance(drift) + uncertainty.from_body(alike.keyframe, alike.covariance));
  const PoseCovariance on_earlier_side = uncertainty.in_body(
      own.earlier, belief_.odometry.covariance(from_earlier_.from_keyframe(alike.earlier)));
  const PoseCovariance around = own.covariance + on_later_side +
                                transformed(own.earlier_from_body.inverse(), on_earlier_side);
  const Pose& body = belief_.graph.pose_of(own.keyframe);
  const PoseError gap = error_of((correction_of(belief_.graph, own) * body).inverse() *
                                 correction_of(belief_.graph, alike) * body);
  if (squared_sigmas(gap, kSlack * kSlack * around) > kPoseGate) return Relation::kContradicts;
  return squared_share(around.diagonal(), match_.sight_m) < kSharpShare * kSharpShare
             ? Relation::kSupports
             : Relation::kUnrelated;
}

PoseCovariance MatchTest::covariance(double noise_factor) const {
  const Drift drift = from_later_.from_keyframe(match_.revisit.earlier);
  return match_.revisit.covariance +
         belief_.uncertainty.in_body(
             match_.revisit.keyframe,
             drift.covariance(noise_factor, belief_.odometry.bias_covariance));
}

OdometryBelief::Weights MatchTest::densities() const {
  OdometryBelief::Weights each = belief_.odometry.weights;
  for (std::size_t i = 0; i < each.size(); ++i)
    each.at(i) *= pose_density(error_, covariance(OdometryBelief::kNoiseFactors.at(i)));
  return each;
}

ViewEvidence joint_evidence(const FactorGraph& graph, std::vector<ViewMatch> matches) {
  // A view is new after this turn, or after moving by this share of the sight.
  constexpr double kNewViewShare = 0.5;
  std::ranges::stable_sort(matches, std::greater(), &ViewMatch::log_likelihood_ratio);
  ViewEvidence evidence;
  for (auto match = matches.begin(); match != matches.end(); ++match) {
    double novelty = 1;
    for (auto better = matches.begin(); better != match; ++better) {
      const auto apart = [&](int keyframe) {
        const Pose motion =
            graph.pose_of(keyframe).inverse() * graph.pose_of(match->revisit.keyframe);
        return rotation_angle(motion) + motion.translation().norm() / match->sight_m;
      };
      novelty = std::min(novelty, apart(better->revisit.keyframe) / kNewViewShare);
    }
    // A poor view of a place that better ones show is a partly hidden one.
    const bool is_best = match == matches.begin();
    evidence.log_likelihood_ratio +=
        novelty *
        (is_best ? match->log_likelihood_ratio : std::max(match->log_likelihood_ratio, 0.0));
    evidence.views += novelty;
  }
  return evidence;
}

}  // namespace cairn
