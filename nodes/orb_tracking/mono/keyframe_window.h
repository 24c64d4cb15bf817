#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <vector>

#include "nodes/orb_tracking/stereo_camera.h"

namespace cairn {

/// The latest keyframes of one camera, the points that they saw, and their bundle adjustment.
class KeyframeWindow {
 public:
  explicit KeyframeWindow(Camera camera) : camera_{std::move(camera)} {}

  /// The oldest keyframe leaves a full window, with the points that only it saw.
  void add_keyframe(const Pose& camera_from_odom);
  /// Adds a pixel of the latest keyframe, and starts the point from `point_in_odom`.
  void observe(std::uint32_t id, const FarPoint& point_in_odom, const Eigen::Vector2d& pixel);

  /// Robust Gauss-Newton on all points and the latest few poses, but never the first.
  void adjust(int iterations);
  /// Enlarges the world about `centre`.
  void rescale(const Eigen::Vector3d& centre, double factor);

  /// Of the latest keyframe.
  [[nodiscard]] const Pose& camera_from_odom() const { return poses_.back(); }
  [[nodiscard]] bool contains(std::uint32_t id) const { return points_.contains(id); }
  [[nodiscard]] const FarPoint& point_in_odom(std::uint32_t id) const {
    return points_.at(id).in_odom;
  }
  /// Whether the point projects close to its latest pixel.
  [[nodiscard]] bool fits(std::uint32_t id) const;
  /// The points that fit the latest keyframe and an earlier one, in the latest camera's frame.
  [[nodiscard]] std::vector<FarPoint> ranged_points() const;

 private:
  struct Pixel {
    int keyframe = 0;
    Eigen::Vector2d place;
  };
  struct Point {
    FarPoint in_odom;
    std::vector<Pixel> pixels;
  };
  class Step;

  [[nodiscard]] int end_keyframe() const { return first_ + static_cast<int>(poses_.size()); }
  [[nodiscard]] const Pose& pose_of(const Pixel& pixel) const {
    return poses_[pixel.keyframe - first_];
  }

  StereoCamera camera_;
  int first_ = 0;
  std::deque<Pose> poses_;  ///< camera_from_odom, from keyframe `first_` on.
  std::map<std::uint32_t, Point> points_;
};

}  // namespace cairn
