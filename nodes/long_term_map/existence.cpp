#include "nodes/long_term_map/existence.h"

#include <algorithm>
#include <cmath>

namespace cairn {
namespace {

/// However often it was seen, an object may be gone tomorrow.
constexpr double kMaxExistence = 0.98;
/// A miss from up to this many times the sure range counts half.
constexpr double kFarRangeFactor = 1.5;

double updated(double probability, double likelihood_ratio) {
  const double capped = std::min(probability, kMaxExistence);
  const double odds = likelihood_ratio * capped / (1 - capped);
  return std::min(odds / (1 + odds), kMaxExistence);
}

bool was_in_view(const FactorGraph& graph, const Ellipsoid& ellipsoid, int camera, double range_m,
                 int keyframes) {
  constexpr double kMinBoxPx = 20;
  constexpr double kMarginPx = 5;
  const auto sees = [&](const Keyframe& keyframe) {
    if ((keyframe.map_from_body.translation() - ellipsoid.centre()).norm() > range_m) return false;
    const auto box = project_box(ellipsoid, keyframe.map_from_body, graph.rig[camera]);
    if (!box || box->sizes().maxCoeff() < kMinBoxPx) return false;
    // A tall thing is recognised without its top.
    return edges_at_border(*box, graph.rig[camera], kMarginPx).reset(1).none();
  };
  return std::ranges::count_if(graph.keyframes, sees) >= keyframes;
}

/// The probability of not finding the object although it is there; 1 if it was never in view.
double chance_of_missing(const FactorGraph& graph, const Ellipsoid& ellipsoid, int camera,
                         const ExistenceOptions& options) {
  if (was_in_view(graph, ellipsoid, camera, options.sure_range_m, options.sure_keyframes)) {
    return options.miss_probability;
  }
  // What stands inside a bend leaves the image before it comes near.
  const double far_m = kFarRangeFactor * options.sure_range_m;
  const bool was_far = was_in_view(graph, ellipsoid, camera, far_m, options.sure_keyframes);
  return was_far ? std::sqrt(options.miss_probability) : 1;
}

}  // namespace

void update_existence(const FactorGraph& graph, const SitePrior& prior,
                      const std::set<ObjectId>& glimpsed, const ExistenceOptions& options,
                      LongTermMap& map) {
  constexpr double kFalseSightingProbability = 0.05;
  // A new object starts as likely as not after this many boxes.
  constexpr double kDoubtfulBoxes = 3;
  std::map<std::string, int> camera_of_class;
  for (const auto& [id, object] : graph.objects) {
    if (!object.boxes.empty()) camera_of_class[object.label] = object.boxes.front().camera;
  }

  // Spares a large map the search through all keyframes.
  Eigen::AlignedBox3d route;
  for (const Keyframe& keyframe : graph.keyframes)
    route.extend(keyframe.map_from_body.translation());

  std::map<ObjectId, double> missed;
  int found_again = 0;
  for (auto& [id, object] : map.objects) {
    if (!prior.map.objects.contains(id)) {
      object.existence =
          std::min(object.observations / (object.observations + kDoubtfulBoxes), kMaxExistence);
    } else if (graph.objects.contains(id)) {
      object.existence =
          updated(object.existence, (1 - options.miss_probability) / kFalseSightingProbability);
      ++found_again;
    } else if (const auto camera = camera_of_class.find(object.label);
               // If nothing of its class was found, the detector may not have looked for it.
               camera != camera_of_class.end() && object.last_deployment != map.deployments &&
               !glimpsed.contains(id) &&
               route.exteriorDistance(object.estimate.centre()) <=
                   kFarRangeFactor * options.sure_range_m) {
      const double chance = chance_of_missing(graph, object.estimate, camera->second, options);
      if (chance < 1) missed[id] = chance;
    }
  }
  // When most objects are missed, it is the robot that is not where it thinks.
  if (std::ssize(missed) > found_again) return;
  for (const auto& [id, chance] : missed) {
    double& existence = map.objects.at(id).existence;
    existence = updated(existence, chance);
    if (existence < options.retire_below) map.retire(id);
  }
}

}  // namespace cairn
