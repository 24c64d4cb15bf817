#include "core/mapping/places/landmark.h"

#include <numbers>

namespace cairn {
namespace {

constexpr double kDegreesOfFreedom = 4;

/// The logarithm of the density at 0 of Student's t with unit scale.
double log_student_peak(int dimensions) {
  return std::log(std::tgamma((kDegreesOfFreedom + dimensions) / 2) /
                  std::tgamma(kDegreesOfFreedom / 2)) -
         dimensions * std::log(kDegreesOfFreedom * std::numbers::pi) / 2;
}

double log_student_decay(int dimensions, double squared_distance) {
  return -(kDegreesOfFreedom + dimensions) / 2 * std::log1p(squared_distance / kDegreesOfFreedom);
}

}  // namespace

Landmark make_landmark(ObjectId id, const std::string& label, const Ellipsoid& ellipsoid,
                       const Eigen::Matrix3d& centre_covariance, double log_height_variance) {
  constexpr double kMisfitShareOfSemiAxis = 0.1;
  constexpr double kHeightMisfit = 0.02;
  // The boxes' sigmas are wide enough to cover their faults, which here have a tail of their own.
  constexpr double kCoreShareOfVariance = 0.4;
  const Eigen::Matrix3d misfit = kMisfitShareOfSemiAxis * ellipsoid.semi_axes();
  return {id,
          label,
          ellipsoid.centre(),
          kCoreShareOfVariance * centre_covariance + misfit * misfit.transpose(),
          ellipsoid.parameters[Ellipsoid::kLogHeight],
          kCoreShareOfVariance * log_height_variance + kHeightMisfit * kHeightMisfit,
          ellipsoid.extents().head<2>().maxCoeff()};
}

Landmark make_landmark(ObjectId id, const MapObject& object) {
  // The stored Gaussian lacks the shape prior, which holds a poorly seen height about this well.
  constexpr double kShapePriorVariance = 0.1 * 0.1;
  const double variance = object.prior.covariance_root.row(Ellipsoid::kLogHeight).squaredNorm();
  Landmark landmark = make_landmark(id, object.label, object.estimate, object.local_covariance(),
                                    1 / (1 / variance + 1 / kShapePriorVariance));
  landmark.existence = object.existence;
  landmark.other_labels = object.mixed_classes.alternatives_to(object.label);
  if (!landmark.may_be(object.shown_label())) landmark.other_labels.push_back(object.shown_label());
  return landmark;
}

[[gnu::flatten]] CentreDifference::CentreDifference(const Eigen::Vector3d& difference,
                                                    const Eigen::Matrix3d& covariance)
    : squared_distance_(difference.dot(covariance.inverse() * difference)),
      determinant_(covariance.determinant()) {}

double CentreDifference::log_density() const {
  static const double peak = log_student_peak(3);
  return peak - std::log(determinant_) / 2 + log_student_decay(3, squared_distance_);
}

double CentreDifference::noise_ratio() const {
  return std::max(1.0, (kDegreesOfFreedom + squared_distance_) / (kDegreesOfFreedom + 3));
}

double log_height_density(double difference, double variance) {
  static const double peak = log_student_peak(1);
  return peak - std::log(variance) / 2 + log_student_decay(1, difference * difference / variance);
}

LandmarkIndex::LandmarkIndex(const std::vector<Landmark>& landmarks) {
  const auto list = [&](const std::string& label, const Landmark& landmark) {
    Class& kind = classes_[label];
    kind.largest_variance = std::max(kind.largest_variance, landmark.covariance.trace());
    kind.by_x.push_back(landmark);
  };
  for (const Landmark& landmark : landmarks) {
    list(landmark.label, landmark);
    for (const std::string& label : landmark.other_labels) list(label, landmark);
  }
  for (auto& [label, kind] : classes_) {
    std::ranges::sort(kind.by_x, {}, [](const Landmark& landmark) {
      return std::pair(landmark.centre.x(), landmark.id);
    });
  }
}

std::span<const Landmark> LandmarkIndex::of_class(const std::string& label) const {
  const auto kind = classes_.find(label);
  return kind == classes_.end() ? std::span<const Landmark>() : kind->second.by_x;
}

double LandmarkIndex::largest_variance(const std::string& label) const {
  const auto kind = classes_.find(label);
  return kind == classes_.end() ? 0 : kind->second.largest_variance;
}

}  // namespace cairn
