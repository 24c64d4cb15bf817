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

}  // namespace cairn
