#pragma once

#include "nodes/orb_tracking/places/view_check.h"
#include "nodes/orb_tracking/places/view_memory.h"

namespace cairn {

struct ViewFinderOptions {
  int max_views = 400;
};

/// A keyframe's track that has a depth.
struct RangedPixel {
  std::uint32_t track = 0;
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
  double inverse_depth = 0;
};

struct RangedKeyframe {
  std::uint32_t id = 0;
  Pose odom_from_camera = Pose::Identity();
  std::vector<RangedPixel> tracks{};  ///< In ascending order.
};

struct FoundViews {
  std::vector<std::pair<std::uint32_t, CheckedView>> matches{};  ///< By their keyframes.
  bool is_remembered = false;
  std::optional<std::uint32_t> forgotten{};
  int checks = 0;
};

/// Remembers keyframes as the view changes, and looks for the earlier ones that each shows again.
/// It goes by looks alone, and leaves it to the optimiser whether they are the same place.
class ViewFinder {
 public:
  ViewFinder(const ViewFinderOptions& options, StereoCamera camera)
      : camera_(std::move(camera)), memory_(options.max_views) {}

  /// Whether the keyframe shows enough that is new for `add`, which needs its image.
  [[nodiscard]] bool wants(const RangedKeyframe& keyframe) const;
  FoundViews add(const RangedKeyframe& keyframe, const GreyView& image, const ImageMask& mask);

 private:
  struct Viewpoint {
    Pose odom_from_camera;
    std::uint32_t last_track = 0;
  };

  /// About the angle by which what is seen has shifted since then.
  static double change_since(const std::optional<Viewpoint>& then, const RangedKeyframe& keyframe);
  void search(const ImageMask& mask, const std::vector<RangedPixel>& tracks, FoundViews& found);
  [[nodiscard]] View view_of(const RangedKeyframe& keyframe) const;

  StereoCamera camera_;
  ViewMemory memory_;
  Pyramid image_;
  std::optional<Viewpoint> searched_;
  std::optional<Viewpoint> remembered_;
  int thorough_searches_ = 0;  ///< So many are left since a loss.
};

}  // namespace cairn
