#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "core/mapping/site_prior.h"

namespace cairn {

/// An object as association sees it: a point with a class and a height.
struct Landmark {
  ObjectId id = 0;
  std::string label;
  Eigen::Vector3d centre = Eigen::Vector3d::Zero();
  /// Against the robot that saw it. An error that it shares with its neighbours does not matter.
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Identity();
  double log_height = 0;
  double log_height_variance = 1;
  double length_m = 0;
  double existence = 1;
  std::vector<std::string> other_labels{};  ///< What detectors also call it.

  [[nodiscard]] bool may_be(const std::string& called) const {
    return label == called || std::ranges::count(other_labels, called) > 0;
  }
};

inline bool may_be_alike(const Landmark& a, const Landmark& b) {
  return a.may_be(b.label) || b.may_be(a.label);
}

/// Adds to the errors of a fit those that come from a real shape being no ellipsoid.
Landmark make_landmark(ObjectId id, const std::string& label, const Ellipsoid& ellipsoid,
                       const Eigen::Matrix3d& centre_covariance, double log_height_variance);
Landmark make_landmark(ObjectId id, const MapObject& object);

/// Two estimates of one object are never further apart than this squared Mahalanobis distance.
constexpr double kAssociationGate = 25;

/// The difference between two estimates of a centre, with its covariance.
class CentreDifference {
 public:
  CentreDifference(const Eigen::Vector3d& difference, const Eigen::Matrix3d& covariance);

  [[nodiscard]] double squared_distance() const { return squared_distance_; }
  /// Of Student's t distribution, since a detector's faults now and then put an object far off.
  [[nodiscard]] double log_density() const;
  /// How many times noisier than usual the measurement seems to be; at least 1.
  [[nodiscard]] double noise_ratio() const;

 private:
  double squared_distance_;
  double determinant_;
};

/// The density of the difference between two estimates of the logarithm of a height.
double log_height_density(double difference, double variance);

/// Finds landmarks by class and place. Each is listed under all its labels.
class LandmarkIndex {
 public:
  explicit LandmarkIndex(const std::vector<Landmark>& landmarks);

  [[nodiscard]] bool empty() const { return classes_.empty(); }
  [[nodiscard]] std::span<const Landmark> of_class(const std::string& label) const;

  /// Calls `visit` for each of `landmarks`, a result of `of_class`, within the radius.
  template <class Visit>
  static void for_each_near(std::span<const Landmark> landmarks, const Eigen::Vector3d& centre,
                            double radius_m, const Visit& visit) {
    const auto x = [](const Landmark& landmark) { return landmark.centre.x(); };
    for (auto next = std::ranges::lower_bound(landmarks, centre.x() - radius_m, {}, x);
         next != landmarks.end() && x(*next) <= centre.x() + radius_m; ++next) {
      if ((next->centre - centre).squaredNorm() <= radius_m * radius_m) visit(*next);
    }
  }

  /// The largest trace of a covariance in the class.
  [[nodiscard]] double largest_variance(const std::string& label) const;

 private:
  struct Class {
    std::vector<Landmark> by_x;
    double largest_variance = 0;
  };
  std::map<std::string, Class> classes_;
};

}  // namespace cairn
