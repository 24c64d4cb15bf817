#pragma once

#include <cstdint>
#include <optional>

#include "nodes/orb_tracking/features/orb_descriptor.h"
#include "nodes/orb_tracking/features/surface_alignment.h"
#include "nodes/orb_tracking/pose_solver.h"

namespace cairn {

/// One track as one stereo frame shows it.
struct Sighting {
  Alignment left;
  std::optional<Alignment> right;  ///< As seen, with the rig's errors.
  OrbDescriptor descriptor;
  // Without those errors. Both are 0 without a stereo match.
  double disparity_px = 0;
  double row_error_px = 0;
  bool belies_depth = false;  ///< A sensor's depth was left out for contradicting the track.

  void rectify(const StereoCamera& camera);

  [[nodiscard]] Eigen::Vector3d measurement() const {
    return {left.pixel.x(), left.pixel.y(), disparity_px};
  }
};

/// The left image of the keyframe before.
struct EarlierView {
  const Pyramid* image = nullptr;
  Pose camera_from_odom;
};

/// One point of the scene. It is always measured against the patch of its anchor frame, never
/// against the previous frame, so errors do not add up along the track.
class Track {
 public:
  /// Starts at a corner of the coarse left image. Nothing if it has no clear stereo match or depth.
  static std::optional<Track> start(std::uint32_t id, const StereoCamera& camera,
                                    const Pose& odom_from_camera, const StereoPyramid& images,
                                    const Eigen::Vector2i& corner);

  /// Starts at a corner of a lone camera's coarse image. Until the camera moves, the point is taken
  /// to lie on `ground`, or far away if it is above that plane's horizon.
  static std::optional<Track> start_unranged(std::uint32_t id, const Camera& camera,
                                             const Pose& odom_from_camera, const Pyramid& image,
                                             const Eigen::Vector2i& corner, const Plane& ground);

  /// Starts at a corner whose depth, up to `max_inverse_depth`, the motion since `earlier` shows.
  static std::optional<Track> start_by_motion(std::uint32_t id, const StereoCamera& camera,
                                              const Pose& odom_from_camera, const Pyramid& image,
                                              const Eigen::Vector2i& corner,
                                              const EarlierView& earlier, double max_inverse_depth);

  /// Of a track that has just started: whether it was at the same pixel in the earlier view,
  /// although the motion since then would have moved a point of the world. Nothing if it was at
  /// that pixel, but would hardly have moved.
  [[nodiscard]] std::optional<bool> is_fixed_to_camera(const Camera& camera,
                                                       const EarlierView& earlier) const;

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

  /// Takes the latest stereo match through a rig that is now known better.
  void rectify(const StereoCamera& camera) { latest_.rectify(camera); }
  /// The same after a large change. The depth is then taken from that match alone.
  void range_again(const StereoCamera& camera, const Pose& keyframe_from_odom);

  /// Takes over the result of an adjustment.
  void move_to(const FarPoint& point_in_odom);
  /// Enlarges the world about `centre`.
  void rescale(const Eigen::Vector3d& centre, double factor);

  void renumber(std::uint32_t id) { id_ = id; }

  /// A point without one says nothing of travel. Text that is burnt into both images has none.
  [[nodiscard]] bool has_depth(const StereoCamera& camera) const {
    constexpr double kLeastDisparityPx = 0.6;
    return camera.disparity_at_1m_px() * surface_.inverse_depth > kLeastDisparityPx;
  }

  [[nodiscard]] std::uint32_t id() const { return id_; }
  /// At the latest keyframe.
  [[nodiscard]] const Sighting& latest() const { return latest_; }
  [[nodiscard]] FarPoint point_in_odom() const { return odom_from_anchor_ * point_in_anchor(); }

  bool is_proven = false;  ///< It has been found again, where the world's motion put it.
  bool may_move = false;   ///< It lies in the box of something that can move.
  bool is_hidden =
      false;  ///< The latest keyframe did not see it, but the camera has not moved since one did.

 private:
  Track() = default;

  [[nodiscard]] FarPoint point_in_anchor() const { return {surface_.ray, surface_.inverse_depth}; }
  void sense_depth(const StereoCamera& camera, const DepthView& depth, double expected_px,
                   Sighting& sighting) const;
  void move_anchor(const StereoCamera& camera, const Pose& camera_from_odom, const GreyView& image);

  std::uint32_t id_ = 0;
  Pose odom_from_anchor_;
  Surface surface_;
  double inverse_depth_variance_ = 0;
  Sighting latest_;
  Patch patch_;
};

/// Whether it is seen at the same pixel as before.
inline bool is_unmoved(const Track& track, const Sighting& seen) {
  constexpr double kUnmovedPx = 0.2;
  return (seen.left.pixel - track.latest().left.pixel).norm() < kUnmovedPx;
}

}  // namespace cairn
