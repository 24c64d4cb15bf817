#include "nodes/model/site_prior.h"

namespace cairn {
namespace {

/// The link to the grandparent, with the parent marginalised out.
std::optional<CentreLink> link_past(const CentreLink& link, const MapObject& parent) {
  if (!parent.link) return std::nullopt;
  return CentreLink{parent.link->parent, link.correlation * parent.link->correlation};
}

}  // namespace

std::vector<CentreLink> LongTermMap::ancestors(ObjectId id) const {
  constexpr std::size_t kMaxAncestors = 8;
  std::vector<CentreLink> links;
  std::optional<CentreLink> link = objects.at(id).link;
  while (link && links.size() < kMaxAncestors) {
    links.push_back(*link);
    link = link_past(*link, objects.at(link->parent));
  }
  return links;
}

void LongTermMap::retire(ObjectId id) {
  for (auto& entry : objects) {
    std::optional<CentreLink>& link = entry.second.link;
    if (link && link->parent == id) link = link_past(*link, objects.at(id));
  }
  objects.at(id).link.reset();
  retired.insert(objects.extract(id));
}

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
  object.ancestors = map.ancestors(id);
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
