#pragma once

#include "nodes/orb_tracking/features/orb_descriptor.h"

namespace cairn {

/// A keyframe's track, as far as it is needed to find it again.
struct ViewPoint {
  OrbDescriptor descriptor;
  Eigen::Vector2f pixel = Eigen::Vector2f::Zero();
  float inverse_depth = 0;
};

/// What is remembered of a keyframe.
struct View {
  std::uint32_t keyframe = 0;
  std::vector<ViewPoint> points{};
  std::uint32_t last_track = 0;  ///< A live track up to this id was in the view.
  bool is_redundant = false;     ///< An earlier view seems to show the same.
};

/// A corner of the image that is to be recognised.
struct DescribedCorner {
  OrbDescriptor descriptor;
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
};

}  // namespace cairn
