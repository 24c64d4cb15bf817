#pragma once

#include "core/geometry/camera.h"

namespace cairn {

/// A point as a direction and an inverse length, which also holds points at infinity. It lies at
/// `direction / inverse_depth`.
struct FarPoint {
  Eigen::Vector3d direction = Eigen::Vector3d::UnitZ();
  double inverse_depth = 0;
};

inline FarPoint operator*(const Pose& a_from_b, const FarPoint& point_in_b) {
  return {
      a_from_b.linear() * point_in_b.direction + a_from_b.translation() * point_in_b.inverse_depth,
      point_in_b.inverse_depth};
}

/// Holds the points X with plane . X = 1. So along a ray, its inverse depth is plane . ray.
using Plane = Eigen::Vector3d;

/// A small motion, or its rate: a translation and then a rotation vector.
using Twist = Eigen::Matrix<double, 6, 1>;

inline Pose pose_of(const Twist& twist) {
  return make_pose({1, twist[3] / 2, twist[4] / 2, twist[5] / 2}, twist.head<3>());
}

inline Twist twist_of(const Pose& motion) {
  const Eigen::AngleAxisd turn(motion.linear());
  return (Twist() << motion.translation(), turn.angle() * turn.axis()).finished();
}

/// How the right camera departs from its calibration.
struct RigError {
  Eigen::Vector3d turn = Eigen::Vector3d::Zero();  ///< Of the points, in its frame.
  double disparity_offset_px = 0;                  ///< The true disparity less the measured one.
  double delay_s = 0;                              ///< After the left camera's exposure.
};

/// What the images' noise does not explain of a disparity's error.
constexpr double kDisparityFloorPx = 0.15;

/// Two rectified cameras with the same intrinsics. It measures (u, v, disparity). Without a
/// baseline it is the left camera alone.
///
/// Disparities are those of a perfect rig. Only `right_pixel` and `rectify` know of its errors.
struct StereoCamera {
  Camera left;
  double baseline_m = 0;
  RigError error{};
  Twist velocity = Twist::Zero();  ///< Of the points, in the left camera's frame.
  Pose right_from_left = Pose(Eigen::Translation3d(-baseline_m, 0, 0));  ///< Follows from those.

  /// A depth sensor errs as a pair does, by the square of the distance. This is the pair that has
  /// the same sigma at 1 m.
  static StereoCamera for_depth_sensor(const Camera& camera, double sigma_at_1m_m) {
    return {camera, kDisparityFloorPx / (camera.fx * sigma_at_1m_m)};
  }

  void set(const RigError& new_error, const Twist& new_velocity) {
    error = new_error;
    velocity = new_velocity;
    right_from_left = pose_of((Twist() << 0, 0, 0, error.turn).finished()) *
                      Eigen::Translation3d(-baseline_m, 0, 0) * pose_of(error.delay_s * velocity);
  }

  [[nodiscard]] double disparity_at_1m_px() const { return left.fx * baseline_m; }

  [[nodiscard]] double inverse_depth(double disparity_px) const {
    return disparity_px / disparity_at_1m_px();
  }

  [[nodiscard]] Eigen::Vector2d right_pixel(const Eigen::Vector2d& left_pixel,
                                            double disparity_px) const {
    const FarPoint point =
        right_from_left * FarPoint{left.ray(left_pixel), inverse_depth(disparity_px)};
    return left.project(point.direction) + Eigen::Vector2d(error.disparity_offset_px, 0);
  }

  /// The disparity of a stereo match, and how far it lies below the row that this implies.
  [[nodiscard]] Eigen::Vector2d rectify(const Eigen::Vector2d& left_pixel,
                                        const Eigen::Vector2d& seen_right) const {
    const Eigen::Vector3d far = right_from_left.linear() * left.ray(left_pixel);
    const Eigen::Vector3d shift = right_from_left.translation();
    const double x = (seen_right.x() - error.disparity_offset_px - left.cx) / left.fx;
    const double nearness = (x * far.z() - far.x()) / (shift.x() - x * shift.z());
    return {nearness * disparity_at_1m_px(),
            seen_right.y() - left.project(far + nearness * shift).y()};
  }

  /// The derivative of `right_pixel` by the error's turn, and then by its delay.
  [[nodiscard]] Eigen::Matrix<double, 2, 4> right_jacobian(const Eigen::Vector3d& measured) const {
    const FarPoint point{left.ray({measured.x() - measured.z(), measured.y()}),
                         inverse_depth(measured.z())};
    const Eigen::Matrix<double, 2, 6> by_motion = motion_jacobian(point).topRows<2>();
    Twist at_right = velocity;
    at_right.head<3>() += velocity.tail<3>().cross(Eigen::Vector3d(baseline_m, 0, 0));
    return (Eigen::Matrix<double, 2, 4>() << by_motion.rightCols<3>(), by_motion * at_right)
        .finished();
  }

  [[nodiscard]] static bool in_front(const FarPoint& point) { return point.direction.z() > 0.05; }

  /// Requires `in_front`.
  [[nodiscard]] Eigen::Vector3d project(const FarPoint& point) const {
    const Eigen::Vector2d pixel = left.project(point.direction);
    const double disparity_px = disparity_at_1m_px() * point.inverse_depth / point.direction.z();
    return {pixel.x(), pixel.y(), disparity_px};
  }

  /// The derivative of `project` by the point's direction.
  [[nodiscard]] Eigen::Matrix3d project_jacobian(const FarPoint& point) const {
    const double nearness = 1 / point.direction.z();
    const Eigen::Vector3d ray = point.direction * nearness;
    Eigen::Matrix3d jacobian;
    jacobian << left.fx, 0, -left.fx * ray.x(), 0, left.fy, -left.fy * ray.y(), 0, 0,
        -disparity_at_1m_px() * point.inverse_depth * nearness;
    return jacobian * nearness;
  }

  /// The derivative of `project` by a small motion (translation, rotation vector) of the point.
  [[nodiscard]] Eigen::Matrix<double, 3, 6> motion_jacobian(const FarPoint& point) const {
    const Eigen::Matrix3d by_direction = project_jacobian(point);
    Eigen::Matrix<double, 3, 6> jacobian;
    jacobian.leftCols<3>() = by_direction * point.inverse_depth;
    jacobian.rightCols<3>() = by_direction * skew(-point.direction);
    return jacobian;
  }

  /// The derivative of `project(camera_from_a * point_in_a)` by the point's inverse depth.
  [[nodiscard]] Eigen::Vector3d depth_jacobian(const Pose& camera_from_a,
                                               const FarPoint& point_in_a) const {
    const FarPoint point = camera_from_a * point_in_a;
    return project_jacobian(point) * camera_from_a.translation() +
           Eigen::Vector3d(0, 0, disparity_at_1m_px() / point.direction.z());
  }
};

}  // namespace cairn
