#include "nodes/orb_tracking/mono/keyframe_window.h"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <algorithm>

namespace cairn {
namespace {

constexpr std::size_t kWindowKeyframes = 12;
constexpr int kFreeKeyframes = 6;
constexpr int kPoseUnknowns = 6 * kFreeKeyframes;
constexpr double kWindowCauchyWidthPx = 0.4;
constexpr double kMaxFitErrorPx = 1;
/// Holds what the pixels leave open: the scale, and depths without parallax.
constexpr double kWindowDamping = 1;

using PoseVector = Eigen::Matrix<double, kPoseUnknowns, 1>;
using PoseMatrix = Eigen::Matrix<double, kPoseUnknowns, kPoseUnknowns>;

}  // namespace

/// One Gauss-Newton step. A point varies as (x/z, y/z, 1/z) in the last camera that saw it, and is
/// eliminated by the Schur complement.
class KeyframeWindow::Step {
 public:
  explicit Step(KeyframeWindow& window)
      : window_(window),
        first_free_(std::max(window.first_ + 1, window.end_keyframe() - kFreeKeyframes)) {
    eliminated_.reserve(window.points_.size());
    for (auto& [id, point] : window.points_) {
      if (point.pixels.size() > 1 && point.pixels.back().keyframe >= first_free_) add(point);
    }
  }

  void apply() {
    const PoseVector step = -hessian_.llt().solve(gradient_);
    if (!step.allFinite()) return;
    for (const Eliminated& e : eliminated_) {
      const Eigen::Vector3d change = -e.covariance * (e.gradient + e.coupling.transpose() * step);
      e.point->in_odom = e.odom_from_base *
                         FarPoint{e.in_base.direction + Eigen::Vector3d(change.x(), change.y(), 0),
                                  e.in_base.inverse_depth + change.z()};
    }
    for (int keyframe = first_free_; keyframe < window_.end_keyframe(); ++keyframe) {
      const Eigen::Matrix<double, 6, 1> nudge = step.segment<6>(offset_of(keyframe));
      const Eigen::Quaterniond turn(1, nudge[3] / 2, nudge[4] / 2, nudge[5] / 2);
      Pose& pose = window_.poses_[keyframe - window_.first_];
      pose = normalized(make_pose(turn, nudge.head<3>()) * pose);
    }
  }

 private:
  struct Eliminated {
    Point* point = nullptr;
    Pose odom_from_base;
    FarPoint in_base;
    Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
    Eigen::Vector3d gradient = Eigen::Vector3d::Zero();
    Eigen::Matrix<double, kPoseUnknowns, 3> coupling = decltype(coupling)::Zero();
  };

  [[nodiscard]] Eigen::Index offset_of(int keyframe) const { return 6L * (keyframe - first_free_); }

  void add(Point& point) {
    const Pose& base_from_odom = window_.pose_of(point.pixels.back());
    const FarPoint seen = base_from_odom * point.in_odom;
    if (!StereoCamera::in_front(seen)) return;
    Eliminated e{&point,
                 base_from_odom.inverse(),
                 {seen.direction / seen.direction.z(), seen.inverse_depth / seen.direction.z()}};
    Eigen::Matrix3d information = kWindowDamping * Eigen::Matrix3d::Identity();
    for (const Pixel& pixel : point.pixels) add(pixel, e, information);
    e.covariance = information.inverse();
    const Eigen::Matrix<double, kPoseUnknowns, 3> gain = e.coupling * e.covariance;
    hessian_ -= gain.lazyProduct(e.coupling.transpose());
    gradient_ -= gain * e.gradient;
    eliminated_.push_back(e);
  }

  void add(const Pixel& pixel, Eliminated& e, Eigen::Matrix3d& information) {
    const StereoCamera& camera = window_.camera_;
    const Pose camera_from_base = window_.pose_of(pixel) * e.odom_from_base;
    const FarPoint point = camera_from_base * e.in_base;
    if (!StereoCamera::in_front(point)) return;
    const Eigen::Vector2d residual = camera.left.project(point.direction) - pixel.place;
    const double weight = 1 / (1 + (residual / kWindowCauchyWidthPx).squaredNorm());
    Eigen::Matrix3d direction_by_point = camera_from_base.linear();
    direction_by_point.col(2) = camera_from_base.translation();
    const Eigen::Matrix<double, 2, 3> by_point =
        camera.project_jacobian(point).topRows<2>() * direction_by_point;
    information += weight * by_point.transpose() * by_point;
    e.gradient += weight * by_point.transpose() * residual;
    if (pixel.keyframe < first_free_) return;
    const Eigen::Matrix<double, 2, 6> by_pose = camera.motion_jacobian(point).topRows<2>();
    const Eigen::Index at = offset_of(pixel.keyframe);
    hessian_.block<6, 6>(at, at) += weight * by_pose.transpose() * by_pose;
    gradient_.segment<6>(at) += weight * by_pose.transpose() * residual;
    e.coupling.middleRows<6>(at) += weight * by_pose.transpose() * by_point;
  }

  KeyframeWindow& window_;
  int first_free_;
  PoseMatrix hessian_ = kWindowDamping * PoseMatrix::Identity();
  PoseVector gradient_ = PoseVector::Zero();
  std::vector<Eliminated> eliminated_;
};

void KeyframeWindow::add_keyframe(const Pose& camera_from_odom) {
  poses_.push_back(camera_from_odom);
  if (poses_.size() <= kWindowKeyframes) return;
  poses_.pop_front();
  ++first_;
  for (auto& [id, point] : points_) {
    std::erase_if(point.pixels, [&](const Pixel& pixel) { return pixel.keyframe < first_; });
  }
  std::erase_if(points_, [](const auto& entry) { return entry.second.pixels.empty(); });
}

void KeyframeWindow::observe(std::uint32_t id, const FarPoint& point_in_odom,
                             const Eigen::Vector2d& pixel) {
  Point& point = points_[id];
  point.in_odom = point_in_odom;
  point.pixels.push_back({end_keyframe() - 1, pixel});
}

void KeyframeWindow::adjust(int iterations) {
  for (int i = 0; i < iterations; ++i) Step(*this).apply();
}

void KeyframeWindow::rescale(const Eigen::Vector3d& centre, double factor) {
  for (Pose& pose : poses_) {
    pose.translation() = factor * (pose * centre) - pose.linear() * centre;
  }
  for (auto& [id, point] : points_) {
    FarPoint& moved = point.in_odom;
    moved.direction += centre * moved.inverse_depth * (1 / factor - 1);
    moved.inverse_depth /= factor;
  }
}

bool KeyframeWindow::fits(std::uint32_t id) const {
  const Point& point = points_.at(id);
  const Pixel& pixel = point.pixels.back();
  const FarPoint seen = pose_of(pixel) * point.in_odom;
  return StereoCamera::in_front(seen) &&
         (camera_.left.project(seen.direction) - pixel.place).norm() < kMaxFitErrorPx;
}

std::vector<FarPoint> KeyframeWindow::ranged_points() const {
  std::vector<FarPoint> ranged;
  for (const auto& [id, point] : points_) {
    if (point.pixels.size() > 1 && point.pixels.back().keyframe == end_keyframe() - 1 && fits(id)) {
      ranged.push_back(camera_from_odom() * point.in_odom);
    }
  }
  return ranged;
}

}  // namespace cairn
