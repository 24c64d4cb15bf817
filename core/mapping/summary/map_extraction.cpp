#include "core/mapping/summary/map_extraction.h"

#include <Eigen/Cholesky>

#include <numbers>
#include "core/estimation/object_gate.h"
#include "core/estimation/object_marginals.h"
#include "core/mapping/summary/centre_tree.h"

namespace cairn {
namespace {

/// Everything but the shape priors, which the next deployment adds again.
Scope extraction_scope(const FactorGraph& graph) {
  Scope scope = whole_scope(graph);
  scope.shape_priors = false;
  scope.motions = motions_without_features(graph, scope);
  return scope;
}

/// The mean without the shape prior, to first order: the one that the shape prior pulls back to
/// the estimate. Solving again without it would let poorly seen extents run away.
Ellipsoid mean_without_shape_prior(const Object& object, const Eigen::MatrixXd& covariance) {
  if (!object.shape) return object.ellipsoid;
  const Eigen::Index size = covariance.rows();
  const Ellipsoid typical = object.shape->typical();
  Ellipsoid mean = object.ellipsoid;
  mean.parameters.head(size) += covariance * object.shape->information(size) *
                                (object.ellipsoid.parameters - typical.parameters).head(size);
  return mean;
}

Eigen::Matrix3d centre_covariance_with_shape_prior(const Object& object,
                                                   const Eigen::MatrixXd& covariance) {
  const Eigen::Index size = covariance.rows();
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(size, size);
  Eigen::MatrixXd information = covariance.llt().solve(identity);
  if (object.shape) information += object.shape->information(size);
  return information.llt().solve(identity).topLeftCorner<3, 3>();
}

/// From this deployment's boxes and the shape prior alone.
Eigen::Matrix3d centre_covariance_from_boxes(FactorGraph& graph, ObjectId id) {
  std::optional<LongTermPrior> long_term = std::exchange(graph.objects.at(id).long_term, {});
  const Eigen::MatrixXd covariance = covariance_given_poses(graph, id);
  graph.objects.at(id).long_term = std::move(long_term);
  return covariance.topLeftCorner<3, 3>();
}

/// More boxes locate an object better among its neighbours, but the error that they all share stays
/// what it was when the place was first mapped.
void update_centre_covariance(FactorGraph& graph, ObjectId id, const Eigen::MatrixXd& marginal,
                              const MapObject* before, MapObject& mapped) {
  const Object& object = graph.objects.at(id);
  Eigen::Matrix3d local = centre_covariance_from_boxes(graph, id);
  FrameError frame =
      object.frame_error.value_or(FrameError{centre_covariance_with_shape_prior(object, marginal)});
  if (before != nullptr) {
    const Eigen::Matrix3d earlier = before->local_covariance();
    local = earlier * (earlier + local).inverse() * local;
    frame = before->frame_error();
  }
  mapped.stored_local_covariance = local;
  mapped.centre_covariance = local + frame.covariance;
  mapped.frame_sigma_rad = frame.sigma_rad;
}

/// Without a shape prior, nothing holds an object that was seen from one side only. It stays out of
/// the map, or there as it was.
bool has_run_away(const Ellipsoid& ellipsoid, const Eigen::MatrixXd& covariance) {
  constexpr double kMaxLogExtent = 10;
  return !ellipsoid.parameters.cast<float>().allFinite() || !covariance.cast<float>().allFinite() ||
         ellipsoid.parameters.segment<3>(Ellipsoid::kLogExtents).cwiseAbs().maxCoeff() >
             kMaxLogExtent;
}

/// A link holds only between the Gaussians that it was fitted with. Requires sorted ids.
void drop_links_of(const std::vector<ObjectId>& ids, LongTermMap& map) {
  for (auto& entry : map.objects) {
    std::optional<CentreLink>& link = entry.second.link;
    if (link && (std::ranges::binary_search(ids, entry.first) ||
                 std::ranges::binary_search(ids, link->parent))) {
      link.reset();
    }
  }
}

}  // namespace

LongTermMap extract_long_term_map(FactorGraph& graph, const LongTermMap& previous,
                                  MapTopology topology) {
  LongTermMap map = previous;
  ++map.deployments;
  map.divergence_nats = 0;
  const Scope scope = extraction_scope(graph);
  if (scope.objects.empty()) return map;

  const ObjectMarginals marginals(graph, scope);
  const std::vector<Eigen::MatrixXd>& covariances = marginals.covariances();
  for (std::size_t i = 0; i < scope.objects.size(); ++i) {
    const ObjectId id = scope.objects[i];
    Object& object = graph.objects.at(id);
    // A solve may have spun a poorly seen object through whole turns.
    object.ellipsoid.parameters[Ellipsoid::kYaw] =
        std::remainder(object.ellipsoid.yaw(), 2 * std::numbers::pi);
    map.next_id = std::max(map.next_id, id + 1);
    if (has_run_away(object.ellipsoid, covariances[i])) continue;
    MapObject& mapped = map.objects[id];
    mapped.label = object.label;
    ClassCounts classes;
    classes.add(mapped.class_counts());
    classes.add(object);
    mapped.set_class_counts(std::move(classes));
    mapped.estimate = object.ellipsoid;
    mapped.prior = {mean_without_shape_prior(object, covariances[i]),
                    covariances[i].llt().matrixL()};
    const auto before = previous.objects.find(id);
    update_centre_covariance(graph, id, covariances[i],
                             before == previous.objects.end() ? nullptr : &before->second, mapped);
    if (mapped.last_deployment != map.deployments) ++mapped.deployments_seen;
    mapped.last_deployment = map.deployments;
    mapped.observations += static_cast<int>(object.boxes.size());
  }

  drop_links_of(scope.objects, map);
  map.divergence_nats = marginals.independent_divergence_nats();
  if (topology == MapTopology::kIndependent) return map;
  for (const auto& [id, link] : chow_liu_tree(marginals, scope.objects)) {
    if (!map.objects.contains(id) || !map.objects.contains(link.parent)) continue;
    map.objects.at(id).link = link;
    map.divergence_nats -= mutual_information_nats(link);
  }
  return map;
}

void add_shape_misfit(LongTermMap& map, ObjectId first_id, double share) {
  for (auto next = map.objects.lower_bound(first_id); next != map.objects.end(); ++next) {
    next->second.centre_covariance += shape_misfit(next->second.estimate, share);
  }
}

LongTermMap as_prior_of_next_epoch(LongTermMap map) {
  --map.deployments;
  return map;
}

}  // namespace cairn
