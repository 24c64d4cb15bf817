#include "nodes/optimization/odometry_priors.h"

#include "core/estimation/noise_model.h"

namespace cairn {
namespace {

struct UsualErrors {
  OdometryBelief::Weights noise;
  OdometryBiasOptions bias;
};

UsualErrors usual_errors(OdometrySource source) {
  constexpr OdometryBelief::Weights kAsStated{0.97, 0.025, 0.005};
  // Wheels and other systems' cameras or lidars.
  constexpr OdometryBiasOptions kOutside{0.03, 0.01, 3e-4};
  switch (source) {
    case OdometrySource::kOutside:
      return {{0.3, 0.55, 0.15}, kOutside};
    case OdometrySource::kOutsideWithCovariance:
      return {kAsStated, kOutside};
    case OdometrySource::kOneCamera:  // Its scale is only as good as the classes' heights.
      return {kAsStated, {0.1, 0.003, 5e-5}};
    case OdometrySource::kDepthCamera:  // Most have a rolling shutter, and depths a percent off.
      return {{0.6, 0.35, 0.05}, {0.01, 0.003, 1e-4}};
    case OdometrySource::kStereoCamera:  // What a good calibration leaves.
      break;
  }
  return {kAsStated, {0.003, 0.001, 1e-5}};
}

}  // namespace

double usual_position_sigma_m(OdometrySource source) {
  constexpr double kStereoSigmaM = 0.004;
  return source == OdometrySource::kStereoCamera || source == OdometrySource::kDepthCamera
             ? kStereoSigmaM
             : NoiseModel().odometry_sigma_m;
}

OdometryBelief prior_belief(OdometrySource source, const OdometryBiasOptions& options) {
  const UsualErrors usual = usual_errors(source);
  const auto sigma = [&](double OdometryBiasOptions::*member) {
    return options.*member > 0 ? options.*member : usual.bias.*member;
  };
  OdometryBias::Vector sigmas;
  sigmas << sigma(&OdometryBiasOptions::odometry_scale_sigma),
      sigma(&OdometryBiasOptions::odometry_turn_scale_sigma),
      Eigen::Vector3d::Constant(sigma(&OdometryBiasOptions::odometry_bias_sigma_rad_per_m));
  return {usual.noise, sigmas.cwiseAbs2().asDiagonal()};
}

}  // namespace cairn
