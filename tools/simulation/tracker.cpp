#include "tools/simulation/tracker.h"

namespace cairn::sim {
namespace {

constexpr double kTrackLossRate = 0.04;  // per keyframe
constexpr double kShareOnObjects = 0.25;
constexpr double kMaxPointDepthM = 120;

std::optional<Eigen::Vector2d> sight(const View& view, const Eigen::Vector3d& point_in_map) {
  const Eigen::Vector3d point = view.map_from_camera().inverse() * point_in_map;
  if (point.z() < 0.3) return std::nullopt;
  const Eigen::Vector2d pixel = view.camera().project(point);
  if (!view.image_bounds().contains(pixel)) return std::nullopt;
  if (view.trace(pixel).depth_m < 0.995 * point.z()) return std::nullopt;
  return pixel;
}

}  // namespace

Eigen::Vector3d Tracker::Point::in_map(const Site& scene) const {
  if (solid < 0) return offset;
  return scene.solids[solid].centre + offset;
}

Tracker::Tracker(const Deployment& deployment, const TrackerOptions& options)
    : deployment_(deployment),
      options_(options),
      random_(Stream::kTracks, {deployment.options().seed, deployment.options().deployment}) {}

TrackedFrame Tracker::track(int frame) {
  while (frame_ < frame) {
    if (++frame_ > 0) odom_from_body_ = normalized(odom_from_body_ * noisy_step());
  }
  TrackedFrame tracked{.odom_from_body = odom_from_body_, .is_keyframe = frame_ >= next_keyframe_};
  if (!tracked.is_keyframe) return tracked;
  tracked.tracks = follow_points();
  next_keyframe_ = frame_ + options_.keyframe_interval;
  return tracked;
}

Pose Tracker::noisy_step() {
  const Pose step =
      deployment_.map_from_body(frame_ - 1).inverse() * deployment_.map_from_body(frame_);
  const double length_m = step.translation().norm();
  const double sigma_m = options_.odometry_sigma_share * length_m;
  const double sigma_rad = options_.odometry_sigma_share * 0.1 * (length_m + rotation_angle(step));
  const Eigen::Vector3d shift{random_.normal(sigma_m), random_.normal(sigma_m),
                              random_.normal(sigma_m)};
  const Eigen::Vector3d turn{random_.normal(sigma_rad), random_.normal(sigma_rad),
                             random_.normal(sigma_rad) + options_.yaw_drift_rad_per_m * length_m};
  return step * make_pose({1, turn.x() / 2, turn.y() / 2, turn.z() / 2}, shift);
}

std::vector<TrackPixels> Tracker::follow_points() {
  const Site scene = deployment_.scene(frame_);
  const View left(scene.solids, deployment_.rig()[0], deployment_.map_from_body(frame_));
  const View right(scene.solids, deployment_.rig()[1], deployment_.map_from_body(frame_));
  std::erase_if(points_, [&](const Point& point) {
    return random_.chance(kTrackLossRate) || !sight(left, point.in_map(scene));
  });
  add_points(scene, left);

  std::vector<TrackPixels> tracks;
  for (const Point& point : points_) {
    if (const auto pixel = sight(left, point.in_map(scene))) {
      tracks.push_back(measure(point.track, *pixel, sight(right, point.in_map(scene))));
    }
  }
  return tracks;
}

void Tracker::add_points(const Site& scene, const View& view) {
  const std::vector<DetectedBox> boxes = visible_boxes(view, scene.objects);
  for (int tries = 4 * options_.tracks; tries > 0 && std::ssize(points_) < options_.tracks;
       --tries) {
    const bool on_object = !boxes.empty() && random_.chance(kShareOnObjects);
    const auto region = on_object ? boxes[random_.index(boxes.size())].pixels : view.image_bounds();
    const Eigen::Vector2d pixel{random_.uniform(region.min().x(), region.max().x()),
                                random_.uniform(region.min().y(), region.max().y())};
    const Hit hit = view.trace(pixel);
    if (hit.depth_m > kMaxPointDepthM) continue;
    Point point{.track = next_track_++,
                .solid = hit.viewed != nullptr ? hit.viewed->index : -1,
                .offset = view.map_from_camera() * (hit.depth_m * view.camera().ray(pixel))};
    if (hit.viewed != nullptr) point.offset -= hit.viewed->solid.centre;
    points_.push_back(point);
  }
}

// The right pixel is matched from the left one, so it shares the left one's error.
TrackPixels Tracker::measure(std::uint32_t track, const Eigen::Vector2d& left,
                             const std::optional<Eigen::Vector2d>& right) {
  Eigen::Vector2d error{random_.normal(options_.pixel_sigma_px),
                        random_.normal(options_.pixel_sigma_px)};
  const bool is_outlier = random_.chance(options_.outlier_rate);
  if (is_outlier) {
    const Eigen::Rotation2Dd direction(random_.angle());
    error = direction * Eigen::Vector2d(random_.uniform(8, 30), 0);
  }
  TrackPixels pixels{.track = track, .left = left + error, .right = {}, .is_outlier = is_outlier};
  if (right) {
    pixels.right = *right + error + Eigen::Vector2d(random_.normal(options_.disparity_sigma_px), 0);
  }
  return pixels;
}

}  // namespace cairn::sim
