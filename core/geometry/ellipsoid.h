#pragma once

#include <cmath>

#include "core/geometry/pose.h"

namespace cairn {

/// An object's shape and place: x, y, z, yaw, ln dx, ln dy, ln dz, pitch, roll. The extents are
/// full lengths, held as logarithms so that they stay positive. An upright ellipsoid has only the
/// first seven parameters; the others are zero.
struct Ellipsoid {
  static constexpr int kYaw = 3;
  static constexpr int kLogExtents = 4;
  static constexpr int kLogHeight = 6;
  static constexpr int kPitch = 7;
  static constexpr int kRoll = 8;
  static constexpr int kUprightSize = 7;
  static constexpr int kSize = 9;
  using Parameters = Eigen::Matrix<double, kSize, 1>;

  Parameters parameters = Parameters::Zero();

  static Ellipsoid upright(const Eigen::Vector3d& centre, double yaw,
                           const Eigen::Vector3d& extents);

  /// From the parameters of a message; missing ones are zero.
  template <class Range>
  static Ellipsoid from_values(const Range& values) {
    Ellipsoid ellipsoid;
    for (int i = 0; i < kSize && i < static_cast<int>(values.size()); ++i) {
      ellipsoid.parameters[i] = values[i];
    }
    return ellipsoid;
  }

  [[nodiscard]] Eigen::Vector3d centre() const { return parameters.head<3>(); }
  [[nodiscard]] double yaw() const { return parameters[kYaw]; }
  [[nodiscard]] Eigen::Vector3d extents() const {
    return parameters.segment<3>(kLogExtents).array().exp();
  }
  [[nodiscard]] Eigen::Matrix3d rotation() const;

  /// The matrix A whose columns are the semi-axes: the surface is centre + A * (unit sphere).
  [[nodiscard]] Eigen::Matrix3d semi_axes() const;

  /// The same ellipsoid with pitch and roll dropped.
  [[nodiscard]] Ellipsoid levelled() const;
};

/// How square a shape is that has an ellipsoid's extents, like a superquadric's two exponents. Each
/// runs from 0 for an ellipse to 1 for a rectangle; in between, the rectangle has rounded corners.
struct Boxiness {
  double plan = 0;     ///< Seen from above.
  double profile = 0;  ///< Seen from the side.

  bool operator==(const Boxiness&) const = default;
};

/// How far a shape reaches from its centre along n, given v = A^T n for its semi-axes A:
///
///     r(r(v_x, v_y; plan), v_z; profile),  where r(a; b) = (1 - b) * |a|_2 + b * |a|_1
struct Reach {
  Reach(const Eigen::Vector3d& v, const Boxiness& boxiness);

  double value = 0;
  Eigen::Vector3d gradient;  ///< By v.
};

/// The ellipsoid given in frame b, expressed in frame a.
Ellipsoid operator*(const Pose& a_from_b, const Ellipsoid& ellipsoid_in_b);

/// The same for frames that are only turned about z. Pitch and roll keep their very values.
Ellipsoid moved_upright(const Pose& a_from_b, Ellipsoid ellipsoid);

/// Rz(yaw) * Ry(pitch) * Rx(roll) of a parameter array, for any scalar type.
template <class T>
Eigen::Matrix<T, 3, 3> ellipsoid_rotation(const T* parameters) {
  using std::cos;
  using std::sin;
  const T cy = cos(parameters[Ellipsoid::kYaw]);
  const T sy = sin(parameters[Ellipsoid::kYaw]);
  const T cp = cos(parameters[Ellipsoid::kPitch]);
  const T sp = sin(parameters[Ellipsoid::kPitch]);
  const T cr = cos(parameters[Ellipsoid::kRoll]);
  const T sr = sin(parameters[Ellipsoid::kRoll]);
  Eigen::Matrix<T, 3, 3> rotation;
  rotation << cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr,  //
      sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr,          //
      -sp, cp * sr, cp * cr;
  return rotation;
}

}  // namespace cairn
