#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "tools/simulation/deployment.h"

namespace cairn::sim {

struct TrackerOptions {
  int tracks = 250;  ///< Per keyframe; 0 gives odometry alone.
  int keyframe_interval = 1;
  double pixel_sigma_px = 0.5;
  double disparity_sigma_px = 0.2;
  double outlier_rate = 0.02;
  double odometry_sigma_share = 0.02;  ///< Of each step's length.
  double yaw_drift_rad_per_m = 0.0005;
};

struct TrackPixels {
  std::uint32_t track = 0;
  Eigen::Vector2d left;
  std::optional<Eigen::Vector2d> right;
  bool is_outlier = false;  ///< The truth.
};

struct TrackedFrame {
  Pose odom_from_body = Pose::Identity();
  bool is_keyframe = false;
  std::vector<TrackPixels> tracks{};  ///< At keyframes, in ascending order of track.
};

/// What a feature tracker would measure, without images: points on the site's surfaces, followed
/// until they are hidden, leave the image or are lost by chance.
class Tracker {
 public:
  /// The deployment must outlive the tracker.
  Tracker(const Deployment& deployment, const TrackerOptions& options);

  /// Frames must come in ascending order. A live run leaves out those that it drops.
  TrackedFrame track(int frame);

 private:
  struct Point {
    std::uint32_t track = 0;
    int solid = -1;          // -1 for the ground
    Eigen::Vector3d offset;  // from the solid's centre, so that it moves with it

    [[nodiscard]] Eigen::Vector3d in_map(const Site& scene) const;
  };

  Pose noisy_step();
  std::vector<TrackPixels> follow_points();
  void add_points(const Site& scene, const View& view);
  TrackPixels measure(std::uint32_t track, const Eigen::Vector2d& left,
                      const std::optional<Eigen::Vector2d>& right);

  const Deployment& deployment_;
  TrackerOptions options_;
  Random random_;
  int frame_ = -1;
  int next_keyframe_ = 0;
  Pose odom_from_body_ = Pose::Identity();
  std::uint32_t next_track_ = 0;
  std::vector<Point> points_;
};

}  // namespace cairn::sim
