#include "nodes/model/site_prior.h"

namespace cairn {

Object SitePrior::new_object(const std::string& label, const Ellipsoid& ellipsoid) const {
  Object object{.label = label, .ellipsoid = full_rotation ? ellipsoid : ellipsoid.levelled()};
  if (const auto shape = classes.find(label); shape != classes.end()) object.shape = shape->second;
  return object;
}

Object SitePrior::mapped_object(ObjectId id) const {
  const MapObject& mapped = map.objects.at(id);
  Object object = new_object(mapped.label, mapped.estimate);
  object.ellipsoid = mapped.estimate;
  object.long_term = mapped.prior;
  return object;
}

void SitePrior::add_box(FactorGraph& graph, ObjectId id, const BoxObservation& box) const {
  if (!graph.objects.contains(id)) {
    if (!map.objects.contains(id)) return;
    graph.objects.emplace(id, mapped_object(id));
  }
  graph.objects.at(id).add_box(box);
}

}  // namespace cairn
