#include "core/mapping/existence/misses.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace cairn {
namespace {

/// A miss from up to this many times the sure range counts half. What stands inside a bend leaves
/// the image before it comes nearer.
constexpr double kFarRangeFactor = 1.5;

struct Views {
  int near = 0;
  int all = 0;
  int last_keyframe = 0;
};

Views views_of(const FactorGraph& graph, const Stretch& stretch, const Ellipsoid& ellipsoid,
               const Camera& camera, double sure_range_m, double reach_m) {
  constexpr double kMinBoxPx = 20;
  constexpr double kMarginPx = 5;
  Views views;
  for (int keyframe = stretch.first; keyframe < stretch.end; ++keyframe) {
    if (graph.keyframes[keyframe].was_misplaced) continue;
    const Pose& map_from_body = graph.keyframes[keyframe].map_from_body;
    const double range_m = (map_from_body.translation() - ellipsoid.centre()).norm();
    if (range_m > kFarRangeFactor * sure_range_m) continue;
    const auto box = project_box(ellipsoid, map_from_body, camera);
    if (!box || box->sizes().maxCoeff() < kMinBoxPx) continue;
    // A tall thing is recognised without its top.
    if (edges_at_border(*box, camera, kMarginPx).reset(1).any()) continue;
    ++views.all;
    if (range_m <= std::min(sure_range_m, reach_m)) ++views.near;
    views.last_keyframe = keyframe;
  }
  return views;
}

/// How many keyframes usually lie between two looks of the detector.
int detector_stride(const FactorGraph& graph) {
  std::vector<int> gaps;
  for (const auto& [id, object] : graph.objects) {
    for (std::size_t i = 1; i < object.boxes.size(); ++i)
      gaps.push_back(object.boxes[i].keyframe - object.boxes[i - 1].keyframe);
  }
  if (gaps.empty()) return 1;
  const auto median = gaps.begin() + std::ssize(gaps) / 2;
  std::ranges::nth_element(gaps, median);
  return std::max(*median, 1);
}

}  // namespace

Misses find_misses(const FactorGraph& graph, const Stretch& stretch, const LongTermMap& map,
                   const MissOptions& options) {
  constexpr std::size_t kMissesOfAnOutage = 3;
  std::map<std::string, int> camera_of_class;
  std::map<std::string, double> reach_of_class_m;  // Beyond it, no miss is sure.
  std::set<int> keyframes_with_boxes{stretch.end};
  for (const auto& [id, object] : graph.objects) {
    double& reach_m = reach_of_class_m[object.label];
    for (const BoxObservation& box : object.boxes) {
      keyframes_with_boxes.insert(box.keyframe);
      const Pose& viewpoint = graph.keyframes[box.keyframe].map_from_body;
      reach_m = std::max(reach_m, (viewpoint.translation() - object.ellipsoid.centre()).norm());
    }
    if (!object.boxes.empty()) camera_of_class[object.label] = object.boxes.front().camera;
  }
  // Spares a large map the search through all keyframes.
  Eigen::AlignedBox3d route;
  for (int keyframe = stretch.first; keyframe < stretch.end; ++keyframe) {
    route.extend(graph.keyframes[keyframe].map_from_body.translation());
  }

  const int stride = detector_stride(graph);
  const int sure_keyframes = options.sure_keyframes * stride;
  std::map<int, Misses> misses_before_box;
  for (const auto& [id, object] : map.objects) {
    const auto camera = camera_of_class.find(object.label);
    // If nothing of its class was found, the detector may not have looked for it.
    if (camera == camera_of_class.end() ||
        route.exteriorDistance(object.estimate.centre()) > kFarRangeFactor * options.sure_range_m ||
        (graph.objects.contains(id) && stretch.saw(graph.objects.at(id)))) {
      continue;
    }
    const Views views = views_of(graph, stretch, object.estimate, graph.rig[camera->second],
                                 options.sure_range_m, reach_of_class_m.at(object.label));
    if (views.all < sure_keyframes) continue;
    misses_before_box[*keyframes_with_boxes.lower_bound(views.last_keyframe)][id] =
        std::pow(options.miss_probability, views.near >= sure_keyframes ? 1 : 0.5);
  }

  // Several misses with no box of anything between them mean that the detector had stopped.
  Misses misses;
  for (auto& [keyframe, in_a_row] : misses_before_box) {
    const bool is_silent =
        keyframe == stretch.end || *keyframes_with_boxes.lower_bound(keyframe - stride) == keyframe;
    if (!is_silent || in_a_row.size() < kMissesOfAnOutage) misses.merge(in_a_row);
  }
  return misses;
}

}  // namespace cairn
