#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <functional>
#include "core/geometry/box.h"

namespace cairn {

/// A track inside a box, with its depth from stereo.
struct RangedTrack {
  std::uint32_t track = 0;
  Eigen::Vector3d in_camera = Eigen::Vector3d::Zero();
  double depth_sigma_m = 0;
};

/// A box as detected, or as an object is expected to appear.
struct LabelledBox {
  std::string label;
  int camera = 0;
  Box box;
  std::vector<std::uint32_t> features{};  ///< The tracks inside the box, in ascending order.
  std::vector<RangedTrack> ranged{};      ///< Those of them that have a depth.
  float confidence = 1;
  std::optional<Box> carried{};  ///< A second guess at an expected box: where its tracks took it.
};

struct BoxMatchingOptions {
  int min_shared_features = 3;
  double min_overlap = 0.4;
};

using Confusable = std::function<bool(const std::string&, const std::string&)>;

/// For each detection, the expected box that it continues. They match by the features that
/// they share or, where there are too few (a thin post, no images), by their overlap. The best
/// pairs are taken first, and each expectation once.
///
/// Boxes of two classes match only if `are_confusable` says so, and then must agree better.
std::vector<std::optional<std::size_t>> match_boxes(const std::vector<LabelledBox>& detected,
                                                    const std::vector<LabelledBox>& expected,
                                                    const BoxMatchingOptions& options,
                                                    const Confusable& are_confusable = {});

/// Of boxes that nearly coincide, only the most confident stays: a detector that is unsure of the
/// class gives one for each. Returns how many went.
int drop_doubles(std::vector<LabelledBox>& boxes, const Confusable& are_confusable);

/// The edges of `labelled` that mostly lie in a nearer box, so that the object may go on behind
/// it. Of two things on the ground, the nearer one reaches lower in the image.
EdgeFlags edges_behind_others(const LabelledBox& labelled, const std::vector<LabelledBox>& all);

}  // namespace cairn
