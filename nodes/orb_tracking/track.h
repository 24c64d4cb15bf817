#pragma once

#include <cstdint>
#include <optional>

#include "nodes/orb_tracking/orb_descriptor.h"
#include "nodes/orb_tracking/pose_solver.h"
#include "nodes/orb_tracking/surface_alignment.h"

namespace cairn {

/// One track as one stereo frame shows it.
struct Sighting {
  Alignment left;
  std::optional<Alignment> right;
  OrbDescriptor descriptor;

  /// (u, v, disparity); the disparity is 0 without a stereo match.
  [[nodiscard]] Eigen::Vector3d measurement() const {
    return {left.pixel.x(), left.pixel.y(), right ? left.pixel.x() - right->pixel.x() : 0};
  }
};

/// One point of the scene. It is always measured against the patch of its anchor frame, never
/// against the previous frame, so errors do not add up along the track.
class Track {
 public:
  /// Starts at a corner of the coarse left image. Nothing if it has no clear stereo match.
  static std::optional<Track> start(std::uint32_t id, const StereoCamera& camera,
                                    const Pose& odom_from_camera, const StereoPyramid& images,
                                    const Eigen::Vector2i& corner);

  /// Starts at a corner of a lone camera's coarse image. Until the camera moves, the point is taken
  /// to lie on `ground`, or far away if it is above that plane's horizon.
  static std::optional<Track> start_unranged(std::uint32_t id, const Camera& camera,
                                             const Pose& odom_from_camera, const Pyramid& image,
                                             const Eigen::Vector2i& corner, const Plane& ground);

  /// Looks for the point where the pose puts it. Nothing if it is hidden or looks different.
  [[nodiscard]] std::optional<Sighting> find(const StereoCamera& camera,
                                             const Pose& camera_from_odom,
                                             const StereoPyramid& images) const;

  /// Looks for the unwarped patch within a few pixels of `guess`, for when no pose is known.
  [[nodiscard]] std::optional<Eigen::Vector2d> find_near(const Camera& camera, const Pyramid& image,
                                                         const Eigen::Vector2d& guess) const;

  /// What a sighting says about the pose, which must be known roughly.
  [[nodiscard]] PointMatch match(const StereoCamera& camera, const Pose& camera_from_odom,
                                 const Sighting& sighting) const;

  /// Learns depth, slant and looks from a keyframe's sighting, and moves the anchor there if the
  /// old patch has become too stretched.
  void update(const StereoCamera& camera, const Pose& camera_from_odom, const StereoPyramid& images,
              const Sighting& sighting);

  /// Takes over the result of an adjustment.
  void move_to(const FarPoint& point_in_odom);
  /// Enlarges the world about `centre`.
  void rescale(const Eigen::Vector3d& centre, double factor);

  [[nodiscard]] std::uint32_t id() const { return id_; }
  /// At the latest keyframe.
  [[nodiscard]] const Sighting& latest() const { return latest_; }
  [[nodiscard]] FarPoint point_in_odom() const { return odom_from_anchor_ * point_in_anchor(); }

 private:
  Track() = default;

  [[nodiscard]] FarPoint point_in_anchor() const { return {surface_.ray, surface_.inverse_depth}; }
  void move_anchor(const StereoCamera& camera, const Pose& camera_from_odom, const GreyView& image);

  std::uint32_t id_ = 0;
  Pose odom_from_anchor_;
  Surface surface_;
  double inverse_depth_variance_ = 0;
  Sighting latest_;
  Patch patch_;
};

}  // namespace cairn
