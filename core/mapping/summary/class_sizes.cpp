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
  shape.extents_m = ((weight > kLeastWeight).select(mean, mean_estimate) / weight).exp();
  shape.sigmas_m = shape.extents_m.array() * (spread + weight.max(kLeastWeight).inverse()).sqrt();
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
