#include "core/mapping/summary/class_sizes.h"

#include <cmath>

namespace cairn {
namespace {

/// In logarithms.
struct MeasuredExtents {
  Eigen::Array3d mean;
  Eigen::Array3d variance;
  Eigen::Array3d estimate;  ///< With the prior.
};

MeasuredExtents extents_of(const MapObject& object, bool longest_first) {
  constexpr int kFirst = Ellipsoid::kLogExtents;
  MeasuredExtents extents{
      object.prior.mean.parameters.segment<3>(kFirst),
      object.prior.covariance_root.middleRows<3>(kFirst).rowwise().squaredNorm(),
      object.estimate.parameters.segment<3>(kFirst)};
  if (longest_first && extents.estimate.y() > extents.estimate.x()) {
    for (Eigen::Array3d* values : {&extents.mean, &extents.variance, &extents.estimate})
      std::swap(values->x(), values->y());
  }
  return extents;
}

void take_sizes(const std::vector<MeasuredExtents>& objects, ShapePrior& shape) {
  constexpr double kUsualSpread = 0.15;
  constexpr double kLeastSpread = 0.1;
  const auto weight_of = [](const MeasuredExtents& object) -> Eigen::Array3d {
    return (object.variance + kUsualSpread * kUsualSpread).inverse();
  };
  Eigen::Array3d weight = Eigen::Array3d::Zero();
  Eigen::Array3d mean = Eigen::Array3d::Zero();
  Eigen::Array3d mean_estimate = Eigen::Array3d::Zero();
  Eigen::Array3d squares = Eigen::Array3d::Zero();
  for (const MeasuredExtents& object : objects) {
    weight += weight_of(object);
    mean += weight_of(object) * object.mean;
    mean_estimate += weight_of(object) * object.estimate;
    squares += weight_of(object) * object.estimate.square();
  }
  const Eigen::Array3d spread =
      (squares / weight - (mean_estimate / weight).square()).max(kLeastSpread * kLeastSpread);
  // An extent that no view has shown stays as it was estimated.
  constexpr double kLeastWeight = 4;
  Eigen::Array3d extents_m = ((weight > kLeastWeight).select(mean, mean_estimate) / weight).exp();
  Eigen::Array3d log_sigmas = (spread + weight.max(kLeastWeight).inverse()).sqrt();
  // A prior that was far off has bent the lengths and widths, which boxes show poorly. The height
  // is then all that is known, and the others follow it in proportion, with room to spare.
  const double log_scale = std::log(extents_m.z() / shape.extents_m.z());
  if (!shape.is_size_unknown && std::abs(log_scale) > kUsualSpread) {
    extents_m = shape.extents_m * std::exp(log_scale);
    log_sigmas.head<2>() = log_sigmas.head<2>().max(std::abs(log_scale) / 2);
  }
  shape.extents_m = extents_m;
  shape.sigmas_m = extents_m * log_sigmas;
  shape.is_size_unknown = false;
}

}  // namespace

std::map<std::string, ShapePrior> measured_priors(const LongTermMap& map) {
  std::map<std::string, ShapePrior> priors = map.classes;
  std::map<std::string, std::vector<MeasuredExtents>> by_class;
  for (const auto& [id, object] : map.objects) {
    const bool is_size_unknown = priors[object.label].is_size_unknown;
    by_class[object.label].push_back(extents_of(object, is_size_unknown));
  }
  for (const auto& [label, objects] : by_class) take_sizes(objects, priors.at(label));
  return priors;
}

}  // namespace cairn
