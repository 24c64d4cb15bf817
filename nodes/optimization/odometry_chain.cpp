#include "nodes/optimization/odometry_chain.h"
#include <cmath>
#include <utility>

namespace cairn {
namespace {

// A map may have been made with another calibration or by another robot, and no image shows a wrong
// baseline. So until the map has measured stereo's scale, it may be this far off.
constexpr double kOtherCalibrationSigma = 0.02;

}  // namespace

void OdometryChain::append(const KeyframeInput& input) {
  FactorGraph& graph = belief_.graph;
  const int index = graph.keyframe_count();
  if (index == 0) expect_motions_from(input.source);
  const Pose motion =
      scale_.conform(odom_from_latest_.inverse() * input.odom_from_body, input.scale_reference_m);
  odom_from_latest_ = input.odom_from_body;
  const Pose map_from_previous =
      index == 0 ? belief_.prior.map_from_start : graph.keyframes.back().map_from_body;
  Keyframe& keyframe =
      graph.keyframes.emplace_back(Keyframe{.previous_from_body = motion,
                                            .after_loss = input.after_loss,
                                            .stated_covariance = input.motion_covariance,
                                            .t_ns = input.t_ns});
  const bool is_from_camera = input.source != OdometrySource::kOutside &&
                              input.source != OdometrySource::kOutsideWithCovariance;
  if (is_from_camera && !input.motion_covariance.isZero(0)) {
    // A tracker's solve knows of the noise in its pixels, but not of the errors that they share.
    keyframe.stated_covariance += random_walk_covariance(motion, graph.noise.odometry_sigma_m,
                                                         graph.noise.odometry_sigma_rad);
  }
  keyframe.map_from_body = normalized(map_from_previous * graph.motion(index));
  belief_.uncertainty.extend();
  if (index == 0) {
    belief_.take_start();
  } else if (input.after_loss) {
    belief_.placement.lose_track(index);
  }
}

bool OdometryChain::rescale(double tolerated_share) {
  return !belief_.is_tied_to_map() && scale_.catch_up(belief_.graph, tolerated_share);
}

bool OdometryChain::trust_calibration_if_borne_out() {
  if (!calibrated_scale_variance_ || !belief_.is_tied_to_map()) return false;
  const double narrow = *calibrated_scale_variance_;
  calibrated_scale_variance_.reset();
  const double wide = std::pow(kOtherCalibrationSigma, 2);
  OdometryBias::Covariance& covariance = belief_.odometry.bias_covariance;
  // The narrow prior is the wide one and a measurement of 0. How much better the map's evidence
  // predicts that measurement than the wide prior did is the likelihood ratio of the two.
  const double measurement = 1 / (1 / narrow - 1 / wide);
  const double innovation = covariance(OdometryBias::kScale, OdometryBias::kScale) + measurement;
  const double ratio =
      std::sqrt((wide + measurement) / innovation) *
      std::exp(-std::pow(belief_.graph.bias.values[OdometryBias::kScale], 2) / (2 * innovation));
  if (ratio < 1) return false;
  const OdometryBias::Vector cross = covariance.col(OdometryBias::kScale);
  covariance -= cross * cross.transpose() / innovation;
  bias_prior_.sigmas[OdometryBias::kScale] = std::sqrt(narrow);
  return true;
}

void OdometryChain::end_epoch() {
  bias_prior_ = {belief_.graph.bias.values,
                 belief_.odometry.bias_covariance.diagonal().cwiseSqrt()};
}

OdometryBiasPrior OdometryChain::bias_prior() const {
  // Without a map the odometry defines the metre. The classes' sizes would only make it worse.
  constexpr double kHeld = 1e-6;
  OdometryBiasPrior prior = bias_prior_;
  if (!belief_.is_tied_to_map()) prior.sigmas[OdometryBias::kScale] = kHeld;
  return prior;
}

void OdometryChain::expect_motions_from(OdometrySource source) {
  FactorGraph& graph = belief_.graph;
  source_ = source;
  if (options_.odometry_sigma_m <= 0) graph.noise.odometry_sigma_m = usual_position_sigma_m(source);
  belief_.odometry = prior_belief(source, options_);
  if (source == OdometrySource::kStereoCamera && belief_.prior.has_map() &&
      options_.odometry_scale_sigma <= 0) {
    calibrated_scale_variance_ =
        std::exchange(belief_.odometry.bias_covariance(OdometryBias::kScale, OdometryBias::kScale),
                      std::pow(kOtherCalibrationSigma, 2));
  }
  graph.odometry_noise_factor = belief_.odometry.noise_factor();
  bias_prior_.sigmas = belief_.odometry.bias_covariance.diagonal().cwiseSqrt();
}

}  // namespace cairn
