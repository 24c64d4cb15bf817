#include "nodes/optimization/passenger_objects.h"

namespace cairn {
namespace {

const Pose& map_from_last_observer(const FactorGraph& graph, const Object& object) {
  return graph.keyframes[object.boxes.back().keyframe].map_from_body;
}

}  // namespace

void PassengerObjects::take_from(Scope& scope, const FactorGraph& graph) {
  std::erase_if(scope.objects, [&](ObjectId id) {
    const Object& object = graph.objects.at(id);
    if (is_revisited(object)) return false;
    ellipsoids_in_body_[id] = map_from_last_observer(graph, object).inverse() * object.ellipsoid;
    return true;
  });
}

void PassengerObjects::follow(FactorGraph& graph) const {
  for (const auto& [id, in_body] : ellipsoids_in_body_) {
    Object& object = graph.objects.at(id);
    object.ellipsoid = map_from_last_observer(graph, object) * in_body;
    if (!graph.full_rotation) object.ellipsoid = object.ellipsoid.levelled();
  }
}

void PassengerObjects::refit(FactorGraph& graph, const TwoPhaseOptions& phases) const {
  for (const auto& [id, in_body] : ellipsoids_in_body_) {
    adjust_in_two_phases(graph, {.objects = {id}}, phases);
  }
}

}  // namespace cairn
