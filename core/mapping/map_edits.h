#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>
#include <vector>

namespace cairn {

/// A surveyed position of an object's centre.
struct Pin {
  static constexpr double kUsualSigmaM = 0.02;

  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  double sigma_m = kUsualSigmaM;
  /// By which the map around it was moved when it was pinned.
  Eigen::Vector3d shift = Eigen::Vector3d::Zero();
  Eigen::Vector3d own_shift = Eigen::Vector3d::Zero();          ///< By which the object was.
  Eigen::Matrix3d covariance_before = Eigen::Matrix3d::Zero();  ///< Of the object's centre.

  /// The same survey, whatever it did to the map.
  bool operator==(const Pin& other) const {
    return (position - other.position).norm() < 1e-4 && sigma_m == other.sigma_m;
  }
};

/// What a person has said of an object.
struct ObjectEdits {
  std::string name{};
  std::string label{};  ///< Shown in place of the class that detectors know it by.
  std::optional<Pin> pin{};

  bool operator==(const ObjectEdits&) const = default;
};

/// A polygon, seen from above, in which nothing is mapped.
struct Region {
  std::vector<Eigen::Vector2d> corners{};

  bool operator==(const Region&) const = default;

  [[nodiscard]] bool contains(const Eigen::Vector2d& point) const;
  /// Positive if the corners run anticlockwise.
  [[nodiscard]] double signed_area_m2() const;
  [[nodiscard]] bool crosses_itself() const;
};

}  // namespace cairn
