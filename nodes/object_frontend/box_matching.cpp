#include "nodes/object_frontend/box_matching.h"

#include <algorithm>
#include <iterator>
#include <tuple>

namespace cairn {
namespace {

/// Widens thin boxes, which a few pixels of error would otherwise part.
Box padded(const Box& box) {
  constexpr double kPaddingPx = 3;
  constexpr double kMinAspect = 0.4;
  const Eigen::Vector2d sizes = box.sizes();
  const Eigen::Vector2d half =
      sizes.cwiseMax(kMinAspect * sizes.maxCoeff()).array() / 2 + kPaddingPx;
  return {box.center() - half, box.center() + half};
}

/// Zero for no match.
double match_score(const LabelledBox& a, const LabelledBox& b, const BoxMatchingOptions& options,
                   const Confusable& are_confusable) {
  constexpr double kShareAcrossClasses = 0.8;
  if (a.camera != b.camera ||
      (a.label != b.label && !(are_confusable && are_confusable(a.label, b.label))))
    return 0;
  const double overlap =
      std::max(intersection_over_union(padded(a.box), padded(b.box)),
               b.carried ? intersection_over_union(padded(a.box), padded(*b.carried)) : 0);
  std::vector<std::uint32_t> shared;
  std::ranges::set_intersection(a.features, b.features, std::back_inserter(shared));
  // Boxes also hold background, so shared features count as a share of all in the boxes.
  const double appearance =
      std::ssize(shared) < options.min_shared_features
          ? 0
          : static_cast<double>(shared.size()) /
                static_cast<double>(a.features.size() + b.features.size() - shared.size());
  const double score = (overlap + appearance) * (a.label == b.label ? 1 : kShareAcrossClasses);
  return overlap > 0 && score >= options.min_overlap ? score : 0;
}

}  // namespace

std::vector<std::optional<std::size_t>> match_boxes(const std::vector<LabelledBox>& detected,
                                                    const std::vector<LabelledBox>& expected,
                                                    const BoxMatchingOptions& options,
                                                    const Confusable& are_confusable) {
  std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
  for (std::size_t d = 0; d < detected.size(); ++d) {
    for (std::size_t e = 0; e < expected.size(); ++e) {
      const double score = match_score(detected[d], expected[e], options, are_confusable);
      if (score > 0) pairs.emplace_back(-score, d, e);
    }
  }
  std::ranges::sort(pairs);

  std::vector<std::optional<std::size_t>> matches(detected.size());
  std::vector<bool> taken(expected.size());
  for (const auto& [score, d, e] : pairs) {
    if (matches[d] || taken[e]) continue;
    matches[d] = e;
    taken[e] = true;
  }
  return matches;
}

int drop_doubles(std::vector<LabelledBox>& boxes, const Confusable& are_confusable) {
  constexpr double kSameBoxOverlap = 0.7;
  std::vector<LabelledBox> kept;
  for (LabelledBox& box : boxes) {
    const auto twin = std::ranges::find_if(kept, [&](const LabelledBox& other) {
      return other.camera == box.camera &&
             intersection_over_union(other.box, box.box) > kSameBoxOverlap &&
             (other.label == box.label || are_confusable(other.label, box.label));
    });
    if (twin == kept.end()) {
      kept.push_back(std::move(box));
    } else if (box.confidence > twin->confidence) {
      *twin = std::move(box);
    }
  }
  const auto dropped = static_cast<int>(boxes.size() - kept.size());
  boxes = std::move(kept);
  return dropped;
}

EdgeFlags edges_behind_others(const LabelledBox& labelled, const std::vector<LabelledBox>& all) {
  constexpr double kMarginPx = 2;
  constexpr double kMinHiddenShare = 0.7;
  const Box& box = labelled.box;
  EdgeFlags hidden;
  for (const LabelledBox& other : all) {
    if (other.camera != labelled.camera || other.box.max().y() <= box.max().y()) continue;
    const Eigen::Vector2d shared = box.intersection(other.box).sizes();
    for (int edge = 0; edge < 4; ++edge) {
      const int across = edge % 2;
      const double at_px = edge_px(box, edge);
      if (at_px > other.box.min()[across] - kMarginPx &&
          at_px < other.box.max()[across] + kMarginPx &&
          shared[1 - across] > kMinHiddenShare * box.sizes()[1 - across]) {
        hidden.set(edge);
      }
    }
  }
  return hidden;
}

}  // namespace cairn
